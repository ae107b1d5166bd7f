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
        TriePointer place = TrieSearch.Follow(view, state.Root, key, out int leadIndex);
        if (place.IsBucket)
        {
            var bucket = new SortedBlock(view.Read(place.Block));
            if (bucket.Locate(key[bucket.SuffixStart(leadIndex)..], out KeyPosition position))
            {
                value = bucket.ValueAt(position).Resolve(view, ref largeValue);
                return true;
            }
        }
        else if (place.IsNode && NodeBlock.Read(view, place) is { HasValue: true } node)
        {
            value = node.Value.Resolve(view, ref largeValue);
            return true;
        }

        value = default;
        return false;
    }

    public ICursor OpenCursor() => new TrieCursor(view);

    public void Dispose()
    {
    }
}
