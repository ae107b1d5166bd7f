namespace IndexLab.Baselines;

/// <summary>A read transaction on a connection of its own.</summary>
internal sealed class SqliteSnapshot : IIndexReader
{
    private readonly Action<SqliteReader> release;
    private SqliteReader? reader;

    /// <param name="reader">An idle connection.</param>
    /// <param name="release">Takes the connection back, idle again.</param>
    public SqliteSnapshot(SqliteReader reader, Action<SqliteReader> release)
    {
        (this.reader, this.release) = (reader, release);

        // SQLite picks a transaction's version at its first read.
        reader.Begin();
        reader.TryGet([], out _);
    }

    private SqliteReader Reader => reader ?? throw new ObjectDisposedException(nameof(SqliteSnapshot));

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value) => Reader.TryGet(key, out value);

    public ICursor OpenCursor() => Reader.OpenCursor();

    public void Dispose()
    {
        if (reader is not null)
        {
            reader.End();
            release(reader);
            reader = null;
        }
    }
}
