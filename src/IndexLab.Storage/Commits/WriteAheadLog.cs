using System.Buffers.Binary;
using System.IO.Hashing;

namespace IndexLab.Storage;

/// <summary>The commits since the last checkpoint, one record each, in a file beside the store.</summary>
/// <remarks>
/// <code>
/// | checksum:8 | previous checksum:8 | generation:8 | length:4 | block count:4 | changes:4 | engine state:128 |
/// | (number:4, place:16) for each change… | stored blocks, each padded to 64 bytes… |
/// </code>
/// The first record follows the root record's checksum, so what an earlier round left in the file never counts.
/// </remarks>
internal sealed class WriteAheadLog(StoreFile file, RootRecord root)
{
    /// <summary>A commit that would take the log past this becomes a checkpoint. SQLite's default at 8 KiB pages.</summary>
    public const int Limit = 8 << 20;

    private const int PreviousOffset = sizeof(ulong);
    private const int GenerationOffset = PreviousOffset + sizeof(ulong);
    private const int LengthOffset = GenerationOffset + sizeof(long);
    private const int CountOffset = LengthOffset + sizeof(int);
    private const int ChangeCountOffset = CountOffset + sizeof(int);
    private const int StateOffset = ChangeCountOffset + sizeof(int);
    private const int HeaderSize = StateOffset + RootRecord.StateSize;
    private const int ChangeSize = sizeof(int) + BlockPlace.Size;
    private const int ZeroChunk = 64 << 10;
    private const int PageSize = 4 << 10;

    private byte[] smallRecord = [];
    private ulong previous = root.Checksum;
    private long zeroedLength;

    public long Position { get; private set; }

    /// <summary>The length of a record with no blocks in it.</summary>
    public static int ListLength(int changes) => BlockPlace.RoundUp(HeaderSize + (changes * ChangeSize));

    /// <summary>Applies the whole records that follow the root.</summary>
    /// <param name="places">The root's table, which becomes that of the last whole record.</param>
    /// <param name="logged">Gets the root's place of each block that a record changes.</param>
    /// <param name="note">What was given up, if anything.</param>
    /// <returns>The root as the last whole record leaves it, but for its table.</returns>
    public RootRecord Replay(ref BlockPlace[] places, Dictionary<int, BlockPlace> logged, out string? note)
    {
        RootRecord latest = root;
        Span<byte> header = stackalloc byte[HeaderSize];
        while (file.Log is IDevice log && log.Read(Position, header) == HeaderSize)
        {
            // With either field right a record was begun here, so no single fault can pass for the end of the log.
            bool follows = BinaryPrimitives.ReadUInt64LittleEndian(header[PreviousOffset..]) == previous;
            bool isNext = BinaryPrimitives.ReadInt64LittleEndian(header[GenerationOffset..]) == latest.Generation + 1;
            if (!follows && !isNext)
            {
                note = null;
                return latest;
            }

            ReadOnlySpan<byte> record = ReadRecord(log, BinaryPrimitives.ReadInt32LittleEndian(header[LengthOffset..]));
            if (!follows || !isNext || record.IsEmpty)
            {
                break;
            }

            latest = Apply(record, latest, ref places, logged);
            previous = BinaryPrimitives.ReadUInt64LittleEndian(record);
            Position += record.Length;
        }

        string fault = file.Log is null ? "is missing" : $"has a torn or damaged record at byte {Position}";
        note = $"'{file.LogPath}' {fault}. The index fell back to the last whole commit.";
        return latest;
    }

    /// <summary>Makes an empty log. It has to be durable before a root record says that it is in use.</summary>
    public void Create()
    {
        // A log that was kept open for a snapshot has lost its name, and recovery would not find it.
        file.Log?.Dispose();
        file.Log = file.Files.CreateBeside(file.Path, file.LogPath);
        file.Log.SetLength(0);
        zeroedLength = 0;
        ZeroAhead(0);
        file.Sync(file.Log);
        file.SyncFolder();
    }

    public void Restart(RootRecord checkpoint)
    {
        Position = 0;
        previous = checkpoint.Checksum;
    }

    /// <summary>Writes and syncs one commit, and points the table at the blocks in it.</summary>
    public void Append(BlockTable table, BlockCache cache, BlockCodec codec, byte[] state, int lengthAtMost)
    {
        Span<byte> record = RecordBuffer(lengthAtMost);
        int[] changed = [.. table.Touched.Keys];
        int length = ListLength(changed.Length);
        for (int i = 0; i < changed.Length; i++)
        {
            if (cache.GetDirty(changed[i]) is byte[] block)
            {
                StoredBlock stored = codec.Encode(block);
                stored.Bytes.CopyTo(record[length..]);
                table[changed[i]] = BlockPlace.Of(Position + length, stored, inLog: true);
                length += BlockPlace.RoundUp(stored.Bytes.Length);
                file.Writes++;
            }

            Span<byte> change = record[(HeaderSize + (i * ChangeSize))..];
            BinaryPrimitives.WriteInt32LittleEndian(change, changed[i]);
            table[changed[i]].Write(change[sizeof(int)..]);
        }

        record = record[..length];
        BinaryPrimitives.WriteUInt64LittleEndian(record[PreviousOffset..], previous);
        BinaryPrimitives.WriteInt64LittleEndian(record[GenerationOffset..], table.Generation + 1);
        BinaryPrimitives.WriteInt32LittleEndian(record[LengthOffset..], length);
        BinaryPrimitives.WriteInt32LittleEndian(record[CountOffset..], table.Count);
        BinaryPrimitives.WriteInt32LittleEndian(record[ChangeCountOffset..], changed.Length);
        state.CopyTo(record[StateOffset..]);
        previous = XxHash3.HashToUInt64(record[PreviousOffset..]);
        BinaryPrimitives.WriteUInt64LittleEndian(record, previous);

        ZeroAhead(Position + length);
        file.Log!.Write(Position, record);
        file.Sync(file.Log);
        Position += length;
    }

    private RootRecord Apply(
        ReadOnlySpan<byte> record, RootRecord latest, ref BlockPlace[] places, Dictionary<int, BlockPlace> logged)
    {
        int count = BinaryPrimitives.ReadInt32LittleEndian(record[CountOffset..]);
        int changes = BinaryPrimitives.ReadInt32LittleEndian(record[ChangeCountOffset..]);

        // Each new number is one of the changes.
        Require(changes >= 0 && changes <= (record.Length - HeaderSize) / ChangeSize);
        Require(count >= latest.BlockCount && count <= Math.Min(latest.BlockCount + changes, Block.NumberLimit));
        BlockTable.Reserve(ref places, count);
        for (int i = 0; i < changes; i++)
        {
            ReadOnlySpan<byte> change = record[(HeaderSize + (i * ChangeSize))..];
            int number = BinaryPrimitives.ReadInt32LittleEndian(change);
            var place = BlockPlace.Read(change[sizeof(int)..]);
            bool isInRecord = place.IsInLog && place.Offset > Position && place.Extent.End <= Position + record.Length;
            Require(number > 0 && number < count && (isInRecord || !place.Exists));
            logged.TryAdd(number, places[number]);
            places[number] = place;
        }

        return latest with
        {
            Generation = latest.Generation + 1,
            BlockCount = count,
            State = record[StateOffset..HeaderSize].ToArray(),
        };
    }

    private void Require(bool holds)
    {
        if (!holds)
        {
            throw new IndexCorruptException(
                $"'{file.LogPath}': the record at byte {Position} lists impossible blocks.");
        }
    }

    /// <returns>No bytes if the record is torn or damaged.</returns>
    private ReadOnlySpan<byte> ReadRecord(IDevice log, int length)
    {
        if (length is < HeaderSize or > Limit)
        {
            return [];
        }

        Span<byte> record = RecordBuffer(length)[..length];
        return log.Read(Position, record) == length
            && BinaryPrimitives.ReadUInt64LittleEndian(record) == XxHash3.HashToUInt64(record[PreviousOffset..])
            ? record
            : [];
    }

    private Span<byte> RecordBuffer(int length)
    {
        if (length > 4 * ZeroChunk)
        {
            return new byte[length];
        }

        if (smallRecord.Length < length)
        {
            smallRecord = new byte[Math.Max(length, 2 * smallRecord.Length)];
        }

        smallRecord.AsSpan(0, length).Clear();
        return smallRecord;
    }

    // A sync that also has to record a new file length costs the file system a journal commit, so the log grows in
    // steps. It always extends past its last record, which is how a log that was cut short is recognised.
    private void ZeroAhead(long end)
    {
        if (end + HeaderSize > zeroedLength)
        {
            long from = Math.Max(zeroedLength, end);
            zeroedLength = Math.Min(Math.Max(2 * zeroedLength, end + ZeroChunk), Limit + HeaderSize);

            // A page at a time: Linux caches a larger write as one folio, and then counts each commit as dirtying it all.
            byte[] zeros = new byte[PageSize];
            for (; from < zeroedLength; from += PageSize)
            {
                file.Log!.Write(from, zeros.AsSpan(0, (int)Math.Min(PageSize, zeroedLength - from)));
            }
        }
    }
}
