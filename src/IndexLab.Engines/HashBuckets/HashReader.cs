using System.Runtime.CompilerServices;
using IndexLab.Storage;

namespace IndexLab.Engines.HashBuckets;

/// <summary>Looks keys up in one version of a hash index. Extendible and linear hashing read alike.</summary>
internal sealed class HashReader(BlockView view) : BlockReader(view)
{
    private readonly BucketDirectory directory = new(view);

    public override long KeyCount => new HashState(View).Keys;

    public override bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        bool found = Find(key, out HashPair pair);
        value = found ? pair.Value.Resolve(View, ref LargeValue) : default;
        return found;
    }

    public bool Contains(ReadOnlySpan<byte> key) => Find(key, out _);

    public override ICursor OpenCursor(Func<BlockReader> latest) => new HashCursor(View, latest);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Find(ReadOnlySpan<byte> key, out HashPair pair)
    {
        key = BeginLookUp(key);
        var hash = KeyHash.Of(key);
        for (int number = directory.BucketOf(hash); number != 0;)
        {
            var block = new HashBucket(View.Read(number));
            block.Prefetch(hash.Tag, directory.KeysPerEntry);
            if (block.Find(key, hash.Tag, out pair) >= 0)
            {
                View.Lent = number;
                return true;
            }

            number = block.Next;
        }

        pair = default;
        return false;
    }
}
