using IndexLab;
using IndexLab.Engines;

namespace Released;

/// <summary>A plug-in written against release 0.1.0. It punishes whatever that release's contract did not promise.</summary>
/// <remarks>It keeps its pairs in a B-trie, and passes on that engine's traits as they are.</remarks>
public sealed class StrictEngine : EngineDescriptor
{
    private readonly BTrieEngine inner = new();

    public override string Name => "strict";

    public override string Summary => "Keeps the contract of release 0.1.0 and no more";

    public override IReadOnlyList<Parameter> Parameters => inner.Parameters;

    public override EngineTraits GetTraits(EngineSettings settings) => inner.GetTraits(settings);

    public override IDiskIndex Open(string path, OpenMode mode, EngineSettings settings) =>
        mode == OpenMode.Create || File.Exists(path)
            ? new Index(inner.Open(path, mode, settings))
            : throw new IndexLabException($"'{path}' does not exist.");

    private class Reader(IIndexReader inner) : IIndexReader
    {
        private byte[] lent = [];

        public int OpenCursors { get; set; }

        public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
        {
            EndLoan();
            bool found = inner.TryGet(key, out value);
            value = lent = value.ToArray();
            return found;
        }

        public ICursor OpenCursor()
        {
            OpenCursors++;
            return new Cursor(this, inner.OpenCursor());
        }

        public void Dispose() => inner.Dispose();

        protected void EndLoan() => Array.Fill(lent, (byte)'?');
    }

    private sealed class Index(IDiskIndex index) : Reader(index), IDiskIndex, IBulkLoadable
    {
        private readonly IDiskIndex inner = index;

        public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) => ForWriting().Put(key, value);

        public bool Delete(ReadOnlySpan<byte> key) => ForWriting().Delete(key);

        public void BulkLoad(ICursor sorted) => ((IBulkLoadable)ForWriting()).BulkLoad(sorted);

        public void Commit() => ForWriting().Commit();

        public void Rollback() => ForWriting().Rollback();

        public void Compact() => ForWriting().Compact();

        public IIndexReader OpenSnapshot() => new Reader(inner.OpenSnapshot());

        public IndexStatistics GetStatistics() => inner.GetStatistics();

        public void Check() => inner.Check();

        private IDiskIndex ForWriting()
        {
            EndLoan();
            return OpenCursors == 0 ? inner : throw new NotSupportedException("A cursor is open.");
        }
    }

    private sealed class Cursor(Reader reader, ICursor inner) : ICursor
    {
        private bool onPair;

        public ReadOnlySpan<byte> Key => OnPair.Key;

        public ReadOnlySpan<byte> Value => OnPair.Value;

        private ICursor OnPair => onPair ? inner : throw new NotSupportedException("The cursor is on no pair.");

        public bool MoveFirst() => onPair = inner.MoveFirst();

        public bool MoveLast() => onPair = inner.MoveLast();

        public bool Seek(ReadOnlySpan<byte> key) => onPair = inner.Seek(key);

        public bool MoveNext() => onPair = OnPair.MoveNext();

        public bool MovePrevious() => onPair = OnPair.MovePrevious();

        public void Dispose()
        {
            reader.OpenCursors--;
            inner.Dispose();
        }
    }
}
