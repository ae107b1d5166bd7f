namespace IndexLab.Baselines;

/// <summary>Reads on one connection, inside one transaction, so that no look-up pays for a lock.</summary>
internal sealed class SqliteReader(SqliteDatabase database)
{
    private readonly SqliteStatement select = database.Prepare("SELECT value FROM pairs WHERE key = ?");
    private readonly SqliteStatement begin = database.Prepare("BEGIN");
    private readonly SqliteStatement rollback = database.Prepare("ROLLBACK");
    private readonly List<SqliteCursor> cursors = [];
    private bool hasRow;

    public SqliteDatabase Database => database;

    public void Begin() => begin.Run();

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        hasRow = select.Start(key);
        value = hasRow ? select.Column(0) : default;
        return hasRow;
    }

    public ICursor OpenCursor()
    {
        SqliteCursor? cursor = cursors.Find(static idle => !idle.InUse);
        if (cursor is null)
        {
            cursors.Add(cursor = new SqliteCursor(database));
        }

        cursor.InUse = true;
        return cursor;
    }

    /// <summary>Lets go of the last value found, which a write would otherwise have to work around.</summary>
    public void ReleaseRow()
    {
        if (hasRow)
        {
            select.Reset();
            hasRow = false;
        }
    }

    /// <summary>Ends any transaction, keeping none of its changes.</summary>
    public void End()
    {
        ReleaseRow();
        cursors.ForEach(static cursor => cursor.Stop());
        if (database.InTransaction)
        {
            rollback.Run();
        }
    }
}
