using IndexLab.Storage;

namespace IndexLab.Engines.HashBuckets;

/// <summary>Looks keys up in one version of a hash index. Extendible and linear hashing read alike.</summary>
internal sealed class HashReader(BlockView view) : BlockReader(view)
{
    private readonly BucketDirectory directory = new(view);

    public override long? KeyCount => new HashState(View).Keys;

    public override bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        BlockView view = View;
        key = BeginLookUp(key);
        var hash = KeyHash.Of(key);
        var guard = default(WalkGuard);
        for (int number = directory.BucketOf(hash); number != 0;)
        {
            var block = new HashBucket(view.ReadLeaf(number));
            block.Prefetch(hash.Tag, directory.KeysPerEntry);
            if (block.Find(key, hash.Tag, out HashPair pair) >= 0)
            {
                view.Lent = number;
                value = pair.Value.Resolve(view, ref LargeValue);
                return true;
            }

            guard.Count(view, number = block.Next);
        }

        value = default;
        return false;
    }

    public override ICursor OpenCursor() => new HashCursor(View, FindLatest ?? (() => this));
}
