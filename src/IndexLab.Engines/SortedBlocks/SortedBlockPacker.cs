using System.Buffers.Binary;

namespace IndexLab.Engines;

/// <summary>A stretch of an <see cref="EntryList"/>, whose keys all drop their first <c>Skip</c> bytes.</summary>
internal readonly record struct EntryRange(EntryList Entries, int From, int To, int Skip = 0)
{
    public int Count => To - From;
}

/// <summary>Lays entries out as a <see cref="SortedBlock"/>.</summary>
internal sealed class SortedBlockPacker(Packing packing)
{
    private readonly List<int> runEnds = [];

    public int RunCount => runEnds.Count;

    /// <summary>The used length of a block of these entries. Past <paramref name="limit"/> it stops counting.</summary>
    public int Measure(EntryRange range, int limit)
    {
        // Every entry takes a byte or more, which spares a look at a long list.
        if (range.Count > limit)
        {
            return range.Count;
        }

        int prefix = PrefixLength(range);
        int entries = PlanRuns(range with { Skip = range.Skip + prefix }, ValueWidth(range), limit);
        return new RunDirectory(SortedBlock.HeaderSize + prefix, RunCount, packing.HasHeads).Entries + entries;
    }

    /// <summary>Overwrites a block with entries that fit it, or with none. Its role, low and high stay.</summary>
    public void Write(SortedBlock block, EntryRange range)
    {
        int prefix = PrefixLength(range);
        EntryRange suffixes = range with { Skip = range.Skip + prefix };
        block.ValueWidth = ValueWidth(range);
        int length = PlanRuns(suffixes, block.ValueWidth, int.MaxValue);
        (block.HasHeads, block.Runs, block.Count, block.PrefixLength) = (packing.HasHeads, RunCount, range.Count, prefix);
        if (prefix > 0)
        {
            range.Entries.Key(range.From).Slice(range.Skip, prefix).CopyTo(block.Bytes.AsSpan(SortedBlock.HeaderSize));
        }

        RunDirectory directory = block.Directory;
        WriteRuns(block, 0, directory.Entries, suffixes);
        block.Write(directory.Offsets + (RunCount * SortedBlock.OffsetSize), length);
        block.Used = directory.Entries + length;
    }

    /// <summary>Cuts entries into runs, for <see cref="WriteRuns"/>.</summary>
    /// <returns>The bytes of the entries. Past <paramref name="limit"/> it stops counting.</returns>
    public int PlanRuns(EntryRange range, int width, int limit)
    {
        runEnds.Clear();
        (EntryList entries, int start, int to, int skip) = range;
        int length = 0;
        while (start < to && length <= limit)
        {
            int end = ChooseRunEnd(entries, start, to);
            runEnds.Add(end);
            length += EntryCoding.SizeOf(entries.Key(start).Length - skip, entries.Value(start), width);
            while (++start < end)
            {
                int shared = entries.Shared(start);
                length += EntryCoding.SizeOf(shared - skip)
                    + EntryCoding.SizeOf(entries.Key(start).Length - shared, entries.Value(start), width);
            }
        }

        return length;
    }

    /// <summary>Writes the planned runs with their heads and offsets, into room that the block already has.</summary>
    public void WriteRuns(SortedBlock block, int run, int at, EntryRange range)
    {
        (EntryList entries, int index, _, int skip) = range;
        (byte[] bytes, RunDirectory directory, int width) = (block.Bytes, block.Directory, block.ValueWidth);
        foreach (int end in runEnds)
        {
            ReadOnlySpan<byte> first = entries.Key(index)[skip..];
            if (block.HasHeads)
            {
                BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(directory.HeadArray + (run * Heads.Size)), Heads.Of(first));
            }

            block.Write(directory.Offsets + (run++ * SortedBlock.OffsetSize), at - directory.Entries);
            EntryCoding.Write(bytes, ref at, first, entries.Value(index), width);
            while (++index < end)
            {
                int shared = entries.Shared(index);
                EntryCoding.WriteNumber(bytes, ref at, shared - skip);
                EntryCoding.Write(bytes, ref at, entries.Key(index)[shared..], entries.Value(index), width);
            }
        }
    }

    // A run's first key is stored whole, so the cheapest cut is before the key that shares least. That key's head
    // is also the least likely to tie with its neighbours'.
    private int ChooseRunEnd(EntryList entries, int start, int to)
    {
        if (to - start <= packing.LongestRun || packing.RunLength == 1)
        {
            return Math.Min(to, start + packing.LongestRun);
        }

        int shortest = packing.RunLength / 2;
        int ideal = start + Math.Min(packing.RunLength, (to - start) / 2);
        int best = ideal;
        for (int end = start + shortest; end <= Math.Min(start + packing.LongestRun, to - shortest); end++)
        {
            int saving = entries.Shared(best) - entries.Shared(end);
            if (saving > 0 || (saving == 0 && Math.Abs(end - ideal) < Math.Abs(best - ideal)))
            {
                best = end;
            }
        }

        return best;
    }

    private int PrefixLength(EntryRange range) =>
        packing.StripsPrefix && range.Count > 0 ? range.Entries.CommonPrefix(range.From, range.To) - range.Skip : 0;

    private int ValueWidth(EntryRange range)
    {
        int width = packing.RunLength == 1 ? EntryCoding.WidthFromOffsets
            : range.Count > 0 ? range.Entries.Value(range.From).Bytes.Length
            : 0;
        for (int i = range.From; i < range.To; i++)
        {
            if (!EntryCoding.Admits(width, range.Entries.Value(i)))
            {
                return EntryCoding.CodedWidths;
            }
        }

        return width;
    }
}
