using IndexLab.Storage;

namespace IndexLab.Engines.BPlusTree;

/// <summary>An open B+tree.</summary>
internal sealed class BTreeIndex(BlockStore store) : PagedIndex(store), IBulkLoadable
{
    // From the file's settings, since its block size limits the keys.
    private readonly EngineTraits traits = BTreeFormat.Traits(store.Settings);
    private TreeReader reader = new(store.View);
    private TreeWriter? writer;

    private TreeWriter Writer => writer ??= new TreeWriter(Store);

    public override bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value) => reader.TryGet(key, out value);

    public override ICursor OpenCursor() => reader.OpenCursor();

    public override void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        traits.RequireFit(key.Length, value.Length);
        Writer.Put(key, value);
    }

    public override bool Delete(ReadOnlySpan<byte> key) => Writer.Delete(key);

    public void BulkLoad(ICursor sorted)
    {
        if (new TreeState(Store.View).Height > 0)
        {
            throw new IndexLabException("A bulk load needs an empty index.");
        }

        Writer.BulkLoad(new SortedPairs(sorted, traits));
    }

    protected override IIndexReader CreateReader(BlockView view) => new TreeReader(view);

    protected override PagedIndex CreateOver(BlockStore other) => new BTreeIndex(other);

    protected override void Reload() => (reader, writer) = (new TreeReader(Store.View), null);

    protected override IndexStatistics Describe() => new TreeSurvey(Store).Describe();

    protected override void CheckStructure(BlockCensus census) => new TreeSurvey(Store).Check(census);
}
