using System.Text;

namespace IndexLab.Engines.AppendHash;

/// <summary>Lists the live pairs in the order in which they were put, reading the file from front to back.</summary>
/// <remarks>
/// A scan ends where the log ended when it began, so it meets no key twice. A key that is overwritten before the scan
/// reaches it keeps its old place, and gets its value from a look-up.
/// </remarks>
/// <param name="latest">Gives the reader of the index's present file.</param>
/// <param name="scans">Where a scan that is interrupted by writes hears of them; null if there can be none.</param>
internal sealed class LogCursor(Func<LogReader> latest, SuspendedScans? scans) : ISuspendableCursor
{
    private LogReader reader = latest();
    private byte[] keyCopy = [];
    private byte[] valueCopy = [];
    private ReadOnlyMemory<byte> block;
    private long blockAddress;
    private ReadOnlyMemory<byte> key;
    private ReadOnlyMemory<byte> value;

    // A value that spans blocks is read only when it is asked for. Until then, this is where it lies.
    private (long Address, int Length) unread;
    private long next;
    private long end;
    private bool allAreLive;
    private bool isSuspended;
    private string? brokenBecause;

    // The records ahead that were live when the scan began, and have been replaced since.
    private HashSet<long>? replaced;
    private long[]? liveRecords;

    public ReadOnlySpan<byte> Key => key.Span;

    public ReadOnlySpan<byte> Value
    {
        get
        {
            if (unread.Length > 0)
            {
                ReadValue();
            }

            return value.Span;
        }
    }

    public bool MoveFirst()
    {
        Dispose();
        reader = latest();
        (next, end) = (LogBlock.AddressOf(LogBlock.First), reader.End);
        allAreLive = reader.Records == reader.Keys;
        return MoveNext();
    }

    public bool MoveNext()
    {
        while (next < end)
        {
            long record = next;
            if (ReadRecord() && (allAreLive || reader.IsLive(Key, record) || FindReplacement(record)))
            {
                return true;
            }
        }

        return brokenBecause is null
            ? false
            : throw new InvalidOperationException($"This scan cannot carry on {brokenBecause}. Start again with MoveFirst.");
    }

    public void Suspend()
    {
        (block, liveRecords, keyCopy, valueCopy, allAreLive) = (default, null, [], [], false);
        if (!isSuspended)
        {
            isSuspended = true;
            scans?.Add(this);
        }
    }

    public void NoteReplaced(long record)
    {
        if (record >= next && record < end)
        {
            (replaced ??= []).Add(record);
        }
    }

    /// <summary>Makes the next step of this scan throw.</summary>
    public void Break(string because) => (brokenBecause, end, isSuspended) = (because, 0, false);

    public void Dispose()
    {
        if (isSuspended)
        {
            scans?.Remove(this);
        }

        (block, replaced, liveRecords, brokenBecause, isSuspended, end) = (default, null, null, null, false, 0);
    }

    private static IndexCorruptException WithKey(IndexCorruptException damage, ReadOnlySpan<byte> key)
    {
        const int LongestShown = 200;
        if (key.IsEmpty || key.Length > LongestShown)
        {
            return damage;
        }

        string name = key.ContainsAnyExceptInRange((byte)' ', (byte)'~')
            ? $"{Convert.ToHexStringLower(key)} (hex)"
            : $"\"{Encoding.ASCII.GetString(key)}\"";
        return new($"{damage.Message} Delete or replace the key {name} to get past it.", damage);
    }

    private void ReadValue()
    {
        try
        {
            (value, unread) = (reader.Join(unread.Address, unread.Length, ref valueCopy), default);
        }
        catch (IndexCorruptException damage)
        {
            throw WithKey(damage, Key);
        }
    }

    /// <returns>False if a mark, or dead records in a damaged block, were there instead.</returns>
    private bool ReadRecord()
    {
        try
        {
            // The cursor holds on to its block, so a scan reads each block once however small the cache is.
            if (next - blockAddress >= block.Length)
            {
                (block, blockAddress) = (reader.MemoryFrom(next), next);
            }

            int offset = (int)(next - blockAddress);
            RecordHeader header = RecordHeader.Read(block.Span[offset..]);
            if (header.Size == 0 || header.IsMark || header.RecordSize > block.Length - offset)
            {
                return ReadAcrossBlocks();
            }

            key = block.Slice(offset + header.Size, header.KeyLength);
            (value, unread) = (block.Slice(offset + header.Size + header.KeyLength, header.ValueLength), default);
            next += header.RecordSize;
            return true;
        }
        catch (IndexCorruptException damage)
        {
            return TrySkipDead() ? false : throw WithKey(damage, reader.GuessKey(next));
        }
    }

    private bool ReadAcrossBlocks()
    {
        RecordHeader header = reader.ReadHeader(next);
        if (header.IsMark)
        {
            next = LogBlock.AddressOf(header.RootBlock + 1);
            return false;
        }

        key = reader.Join(next + header.Size, header.KeyLength, ref keyCopy);
        (value, unread) = (default, (next + header.Size + header.KeyLength, header.ValueLength));
        next += header.RecordSize;
        return true;
    }

    private bool FindReplacement(long record)
    {
        if (replaced?.Remove(record) != true)
        {
            return false;
        }

        (int subIndex, uint tag) = Slot.Hash(Key);
        (int place, long address) = reader.FindSlot(subIndex, tag, Key);
        if (place >= 0)
        {
            RecordHeader header = reader.ReadHeader(address);
            (value, unread) = (default, (address + header.Size + header.KeyLength, header.ValueLength));
        }

        return place >= 0;
    }

    /// <summary>A record that cannot be read does not say where the next one starts, but the sub-indexes do.</summary>
    /// <returns>False if the scan needs that very record.</returns>
    private bool TrySkipDead()
    {
        liveRecords ??= [.. reader.LiveRecords().Concat(replaced ?? []).Order()];
        int place = Array.BinarySearch(liveRecords, next);
        if (place < 0)
        {
            next = ~place < liveRecords.Length ? liveRecords[~place] : end;
        }

        return place < 0;
    }
}
