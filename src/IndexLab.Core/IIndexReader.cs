namespace IndexLab;

/// <summary>Reads an index. Keys and values are any bytes. One thread uses a reader at a time.</summary>
public interface IIndexReader : IDisposable
{
    /// <summary>Looks a key up.</summary>
    /// <param name="key">The key.</param>
    /// <param name="value">Its value, valid until the next call on this reader or one of its cursors.</param>
    /// <returns>Whether the key is present.</returns>
    bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value);

    /// <summary>Opens a cursor that is on no pair yet. Dispose of it before the next write or commit.</summary>
    ICursor OpenCursor();
}
