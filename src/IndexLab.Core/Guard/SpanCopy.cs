namespace IndexLab;

/// <summary>A buffer for one copy at a time.</summary>
internal struct SpanCopy
{
    // A larger copy gets an array of its own, so that one large value does not stay in memory.
    private const int LargestKept = 64 << 10;

    private byte[]? buffer;

    /// <returns>The same bytes, valid until the next copy.</returns>
    public ReadOnlySpan<byte> Of(scoped ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > LargestKept)
        {
            return bytes.ToArray();
        }

        if (buffer is null || buffer.Length < bytes.Length)
        {
            buffer = new byte[Math.Clamp(2 * bytes.Length, 64, LargestKept)];
        }

        bytes.CopyTo(buffer);
        return buffer.AsSpan(0, bytes.Length);
    }
}
