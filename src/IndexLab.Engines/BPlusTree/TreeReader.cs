using IndexLab.Storage;

namespace IndexLab.Engines.BPlusTree;

/// <summary>Looks keys up in one version of a B+tree.</summary>
internal sealed class TreeReader(BlockView view) : IIndexReader
{
    private readonly TreeState state = new(view);
    private byte[] largeValue = [];

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        view.BeginRead();
        int number = state.Root;
        for (int level = state.Height - 1; level > 0; level--)
        {
            number = new SortedBlock(view.Read(number)).ChildFor(key);
        }

        if (state.Height > 0 && new SortedBlock(view.Read(number)).TryFind(key, out StoredValue stored))
        {
            value = stored.Resolve(view, ref largeValue);
            return true;
        }

        value = default;
        return false;
    }

    public ICursor OpenCursor() => new TreeCursor(view);

    public void Dispose()
    {
    }
}
