using IndexLab.Storage;

namespace IndexLab.Engines.HashBuckets;

/// <summary>Looks keys up in one version of a hash index. Extendible and linear hashing read alike.</summary>
internal sealed class HashReader(BlockView view) : IIndexReader
{
    private readonly BucketDirectory directory = new(view);
    private byte[] largeValue = [];

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        view.BeginRead();
        var hash = KeyHash.Of(key);
        for (int number = directory.BucketOf(hash); number != 0;)
        {
            var block = new HashBucket(view.Read(number));
            block.Prefetch(hash.Tag, directory.KeysPerEntry);
            if (block.Find(key, hash.Tag, out HashPair pair) >= 0)
            {
                value = pair.Value.Resolve(view, ref largeValue);
                return true;
            }

            number = block.Next;
        }

        value = default;
        return false;
    }

    public ICursor OpenCursor() => new HashCursor(view);

    public void Dispose()
    {
    }
}
