using IndexLab.Storage;

namespace IndexLab.Engines.HashBuckets;

/// <summary>An open extendible or linear hash index.</summary>
internal sealed class HashIndex(BlockStore store, Func<BlockStore, HashWriter> createWriter) : PagedIndex(store)
{
    // One such key and an overflow reference fit the smallest block.
    private const int MaxKeyLength = 4000;

    private readonly EngineTraits traits = Traits(store.Settings);
    private HashReader reader = new(store.View);
    private HashWriter writer = createWriter(store);

    public static EngineTraits Traits(EngineSettings settings) => StoreFormat.Traits(settings, ordered: false, MaxKeyLength);

    public override void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        traits.RequireFit(key.Length, value.Length);
        writer.Put(key, value);
    }

    public override bool Delete(ReadOnlySpan<byte> key) => writer.Delete(key);

    public override bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value) => reader.TryGet(key, out value);

    public override ICursor OpenCursor() => reader.OpenCursor();

    protected override IIndexReader CreateReader(BlockView view) => new HashReader(view);

    protected override PagedIndex CreateOver(BlockStore other) => new HashIndex(other, createWriter);

    protected override void Reload() => (reader, writer) = (new HashReader(Store.View), createWriter(Store));

    protected override IndexStatistics Describe() => new HashSurvey(Store).Describe();

    protected override void CheckStructure(BlockCensus census)
    {
        new HashSurvey(Store).Check(census);
        writer.CheckDirectory();
    }
}
