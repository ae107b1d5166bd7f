using IndexLab.Storage;

namespace IndexLab.Engines.BPlusTree;

/// <summary>Looks keys up in one version of a B+tree.</summary>
internal sealed class TreeReader(BlockView view) : BlockReader(view)
{
    private readonly TreeState state = new(view);

    public override long? KeyCount => state.Keys;

    public override bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        BlockView view = View;
        key = BeginLookUp(key);
        int number = state.Root;
        for (int level = state.Height - 1; level > 0; level--)
        {
            number = new SortedBlock(view.ReadIndex(number)).ChildFor(key);
        }

        if (state.Height > 0 && new SortedBlock(view.ReadLeaf(number)).TryFind(key, out StoredValue stored))
        {
            view.Lent = number;
            value = stored.Resolve(view, ref LargeValue);
            return true;
        }

        value = default;
        return false;
    }

    public override ICursor OpenCursor() => new TreeCursor(View);
}
