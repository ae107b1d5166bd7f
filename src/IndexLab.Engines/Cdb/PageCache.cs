namespace IndexLab.Engines.Cdb;

/// <summary>A direct-mapped cache of a file that never changes.</summary>
/// <remarks>Neighbouring pages are neighbours in memory, so a file that fits is read as if it were mapped.</remarks>
internal sealed class PageCache
{
    public const int PageSize = 1 << PageShift;

    private const int PageShift = 12, FewestFrames = 2;

    private readonly IDevice device;
    private readonly long length;
    private readonly byte[] memory;

    // For each frame, one more than the page that it holds.
    private readonly int[] held;
    private byte[] overflow = [];

    public PageCache(IDevice device, long budget)
    {
        (this.device, length) = (device, device.Length);
        long bytes = Math.Min(Math.Min(budget, length + PageSize - 1), Array.MaxLength);
        held = new int[Math.Max(FewestFrames, bytes / PageSize)];
        memory = GC.AllocateUninitializedArray<byte>(held.Length * PageSize);
    }

    public long Reads { get; private set; }

    public long Hits { get; private set; }

    /// <summary>Bytes that lie inside the file, valid until the next call.</summary>
    public ArraySegment<byte> Read(long position, int count)
    {
        int page = (int)(position >> PageShift), offset = (int)position & (PageSize - 1);
        int frame = page < held.Length ? page : page % held.Length;
        if (count <= PageSize - offset && held[frame] == page + 1)
        {
            Hits++;
            return new(memory, (frame << PageShift) + offset, count);
        }

        return Load(position, count, page, frame);
    }

    private ArraySegment<byte> Load(long position, int count, int page, int frame)
    {
        int offset = (int)position & (PageSize - 1), pages = (int)((offset + (long)count + PageSize - 1) >> PageShift);
        if (frame + pages > held.Length)
        {
            overflow = overflow.Length >= count ? overflow : GC.AllocateUninitializedArray<byte>(count);
            Fill(position, overflow.AsSpan(0, count));
            Reads += pages;
            return new(overflow, 0, count);
        }

        for (int next = 0; next < pages; next++)
        {
            if (held[frame + next] == page + next + 1)
            {
                Hits++;
                continue;
            }

            long start = (long)(page + next) << PageShift;
            held[frame + next] = 0;
            Fill(start, memory.AsSpan((frame + next) << PageShift, (int)Math.Min(PageSize, length - start)));
            held[frame + next] = page + next + 1;
            Reads++;
        }

        return new(memory, (frame << PageShift) + offset, count);
    }

    private void Fill(long position, Span<byte> target)
    {
        if (device.Read(position, target) < target.Length)
        {
            throw new IndexCorruptException("A cdb file was cut short while it was open.");
        }
    }
}
