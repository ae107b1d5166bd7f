using IndexLab.Storage;

namespace IndexLab.Engines.BTrie;

/// <summary>Looks keys up in one version of a B-trie.</summary>
internal sealed class TrieReader(BlockView view) : IIndexReader
{
    private readonly TrieState state = new(view);
    private byte[] largeValue = [];

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        view.BeginRead();
        value = default;
        (TriePointer pointer, int depth) = (state.Root, 0);
        (int blockNumber, NodeBlock block) = (0, default);
        while (pointer.IsNode)
        {
            if (pointer.Block != blockNumber)
            {
                block = new NodeBlock(view.Read(blockNumber = pointer.Block));
            }

            TrieNode node = block.Node(pointer.Slot);
            if (node.PrefixLength > 0)
            {
                if (node.MatchPrefix(key[depth..]) < node.PrefixLength)
                {
                    return false;
                }

                depth += node.PrefixLength;
            }

            if ((uint)depth >= (uint)key.Length)
            {
                value = node.HasValue ? node.Value.Resolve(view, ref largeValue) : default;
                return node.HasValue;
            }

            pointer = node.Child(key[depth++]);
        }

        if (pointer.IsNull)
        {
            return false;
        }

        var bucket = new SortedBlock(view.Read(pointer.Block));
        if (!bucket.TryFind(key[bucket.SuffixStart(depth - 1)..], out StoredValue stored))
        {
            return false;
        }

        value = stored.Resolve(view, ref largeValue);
        return true;
    }

    public ICursor OpenCursor() => new TrieCursor(view);

    public void Dispose()
    {
    }
}
