using IndexLab.Storage;

namespace IndexLab.Engines.BTrie;

/// <summary>An open B-trie.</summary>
internal sealed class BTrieIndex(BlockStore store, EngineTraits traits) : PagedIndex(store), IBulkLoadable, IHasTrieOutline
{
    private TrieReader reader = new(store.View);
    private TrieWriter? writer;

    private TrieWriter Writer => writer ??= new TrieWriter(Store);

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
        if (!new TrieState(Store.View).Root.IsNull)
        {
            throw new IndexLabException("A bulk load needs an empty index.");
        }

        Writer.BulkLoad(new SortedPairs(sorted, traits));
    }

    public TrieOutline GetOutline(int levels) => new TrieSurvey(Store).Outline(levels);

    protected override IIndexReader CreateReader(BlockView view) => new TrieReader(view);

    protected override PagedIndex CreateOver(BlockStore other) => new BTrieIndex(other, traits);

    protected override void Reload() => (reader, writer) = (new TrieReader(Store.View), null);

    protected override IndexStatistics Describe() => new TrieSurvey(Store).Describe();

    protected override void CheckStructure(BlockCensus census) => new TrieSurvey(Store).Check(census);
}
