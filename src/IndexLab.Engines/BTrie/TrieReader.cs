using IndexLab.Storage;

namespace IndexLab.Engines.BTrie;

/// <summary>Looks keys up in one version of a B-trie.</summary>
internal sealed class TrieReader(BlockView view) : BlockReader(view)
{
    private readonly TrieState state = new(view);

    public override long? KeyCount => state.Keys;

    public override bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        BlockView view = View;
        key = BeginLookUp(key);
        TriePointer place = TrieSearch.Follow(view, state.Root, key, out int leadIndex);
        view.Lent = place.Block;
        if (place.IsBucket)
        {
            var bucket = new SortedBlock(view.ReadLeaf(place.Block));
            if (bucket.Locate(key[bucket.SuffixStart(leadIndex)..], out KeyPosition position))
            {
                value = bucket.ValueAt(position).Resolve(view, ref LargeValue);
                return true;
            }
        }
        else if (place.IsNode && NodeBlock.Read(view, place) is { HasValue: true } node)
        {
            value = node.Value.Resolve(view, ref LargeValue);
            return true;
        }

        value = default;
        return false;
    }

    public override ICursor OpenCursor() => new TrieCursor(View);
}
