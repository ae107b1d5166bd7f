namespace IndexLab.Baselines;

/// <summary>An index that stays empty. With no state, it serves as its own cursor and snapshot.</summary>
internal sealed class NullIndex : IDiskIndex, ICursor
{
    public ReadOnlySpan<byte> Key => [];

    public ReadOnlySpan<byte> Value => [];

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        value = default;
        return false;
    }

    public ICursor OpenCursor() => this;

    public IIndexReader OpenSnapshot() => this;

    public bool Delete(ReadOnlySpan<byte> key) => false;

    public IndexStatistics GetStatistics() => new() { Keys = 0 };

    public bool MoveFirst() => false;

    public bool MoveNext() => false;

    public bool Seek(ReadOnlySpan<byte> key) => false;

    public bool MoveLast() => false;

    public bool MovePrevious() => false;

    public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) { }

    public void Commit() { }

    public void Rollback() { }

    public void Compact() { }

    public void Check() { }

    public void Dispose() { }
}
