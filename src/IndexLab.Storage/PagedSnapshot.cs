namespace IndexLab.Storage;

/// <summary>Reads one commit of a store, until it is disposed.</summary>
internal sealed class PagedSnapshot : IIndexReader
{
    private readonly BlockStore store;
    private readonly BlockReader reader;
    private readonly GuardedReader guard;

    private PagedSnapshot(BlockStore store, BlockReader reader, bool ordered)
    {
        (this.store, this.reader) = (store, reader);
        guard = new GuardedReader(this, ordered, DisownSpans);
    }

    public long? KeyCount => reader.KeyCount;

    public static IIndexReader Open(BlockStore store, Func<BlockView, BlockReader> createReader, bool ordered) =>
        new PagedSnapshot(store, createReader(store.OpenSnapshot()), ordered).guard;

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value) => reader.TryGet(key, out value);

    public ICursor OpenCursor() => reader.OpenCursor(() => reader);

    public void Dispose() => store.CloseSnapshot(reader.View);

    private void DisownSpans()
    {
        reader.DisownSpans();
        guard.ParkCursors();
    }
}
