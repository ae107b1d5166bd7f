using System.Runtime.CompilerServices;
using IndexLab.Storage;

namespace IndexLab.Engines.HashBuckets;

/// <summary>Walks the buckets in directory order, and the pairs of each as they lie.</summary>
internal sealed class HashCursor(BlockView view) : ICursor
{
    private readonly BucketDirectory directory = new(view);
    private byte[] largeValue = [];
    private byte[] block = [];
    private int address;
    private int number;
    private int next;
    private int epoch;
    private int pairStart;
    private int pairEnd;
    private int blockEnd;

    public ReadOnlySpan<byte> Key => Pair.Key;

    public ReadOnlySpan<byte> Value => Pair.Value.Resolve(view, ref largeValue);

    private HashPair Pair
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (epoch != view.Epoch)
            {
                (block, epoch) = (view.Read(number), view.Epoch);
            }

            return new HashPair(block, pairStart);
        }
    }

    public bool MoveFirst()
    {
        (address, next, pairEnd, blockEnd) = (0, 0, 0, 0);
        return MoveNext();
    }

    public bool MoveNext()
    {
        while (pairEnd == blockEnd)
        {
            if (!EnterNextBlock())
            {
                return false;
            }
        }

        pairStart = pairEnd;
        pairEnd = Pair.End;
        return true;
    }

    public void Dispose()
    {
    }

    private bool EnterNextBlock()
    {
        view.BeginRead();
        for (; next == 0; address++)
        {
            if (address >= directory.Length)
            {
                return false;
            }

            next = directory.IsFirstOfItsBucket(address) ? directory[address] : 0;
        }

        var bucket = new HashBucket(view.Read(number = next));
        (block, epoch, next) = (bucket.Bytes, view.Epoch, bucket.Next);
        (pairEnd, blockEnd) = (bucket.FirstPair, bucket.Used);
        return true;
    }
}
