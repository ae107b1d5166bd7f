namespace IndexLab.Engines.AppendHash;

/// <summary>Lists the live pairs in the order in which they were put, reading the file from front to back.</summary>
internal sealed class LogCursor(LogReader reader) : ICursor
{
    private byte[] copy = [];
    private ReadOnlyMemory<byte> block;
    private long blockAddress;
    private ReadOnlyMemory<byte> pair;
    private int keyLength;
    private long next = long.MaxValue;
    private long end;
    private bool allAreLive;

    public ReadOnlySpan<byte> Key => pair.Span[..keyLength];

    public ReadOnlySpan<byte> Value => pair.Span[keyLength..];

    public bool MoveFirst()
    {
        (next, end, block) = (LogBlock.AddressOf(LogBlock.First), reader.End, default);
        allAreLive = reader.Records == reader.Keys;
        return MoveNext();
    }

    public bool MoveNext()
    {
        while (next < end)
        {
            long record = next;
            if (ReadRecord() && (allAreLive || reader.IsLive(Key, record)))
            {
                return true;
            }
        }

        return false;
    }

    public void Dispose() => (block, pair, keyLength, next) = (default, default, 0, long.MaxValue);

    /// <returns>False if a mark was there instead.</returns>
    private bool ReadRecord()
    {
        // The cursor holds on to its block, so a scan reads each block once however small the cache is.
        if (next - blockAddress >= block.Length)
        {
            (block, blockAddress) = (reader.MemoryFrom(next), next);
        }

        int offset = (int)(next - blockAddress);
        RecordHeader header = RecordHeader.Read(block.Span[offset..]);
        if (header.Size > 0 && !header.IsMark && header.RecordSize <= block.Length - offset)
        {
            pair = block.Slice(offset + header.Size, header.KeyLength + header.ValueLength);
        }
        else
        {
            header = reader.ReadHeader(next);
            if (header.IsMark)
            {
                next = LogBlock.AddressOf(header.RootBlock + 1);
                return false;
            }

            pair = reader.Join(next + header.Size, header.KeyLength + header.ValueLength, ref copy);
        }

        keyLength = header.KeyLength;
        next += header.RecordSize;
        return true;
    }
}
