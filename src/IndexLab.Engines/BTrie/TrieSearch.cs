using IndexLab.Storage;

namespace IndexLab.Engines.BTrie;

/// <summary>Follows a key down the trie.</summary>
internal static class TrieSearch
{
    /// <param name="view">The version to search.</param>
    /// <param name="root">Its root.</param>
    /// <param name="key">The key.</param>
    /// <param name="leadIndex">Where the byte that chose the bucket is in the key.</param>
    /// <returns>The key's bucket, the node at which it ends, or null if the trie has no place for it yet.</returns>
    public static unsafe TriePointer Follow(BlockView view, TriePointer root, ReadOnlySpan<byte> key, out int leadIndex)
    {
        fixed (byte* pinned = key)
        {
            var rest = SearchKey.Of(pinned, key.Length);
            (TriePointer pointer, int blockNumber, NodeBlock block) = (root, 0, default);
            leadIndex = rest.Length - 1;
            while (pointer.IsNode)
            {
                if (pointer.Block != blockNumber)
                {
                    block = new NodeBlock(view.ReadIndex(blockNumber = pointer.Block));
                }

                // The match is only a test, so the way down does not wait for it.
                TrieNode node = block.Node(view, pointer);
                if (node.MatchPrefix(rest) < node.PrefixLength)
                {
                    return default;
                }

                if (rest.Length == node.PrefixLength)
                {
                    return pointer;
                }

                pointer = node.Child(rest[node.PrefixLength]);
                rest = rest.Skip(node.PrefixLength + 1);
            }

            leadIndex -= rest.Length;
            return pointer;
        }
    }
}
