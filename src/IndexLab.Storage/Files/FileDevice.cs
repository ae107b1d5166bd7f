using Microsoft.Win32.SafeHandles;

namespace IndexLab.Storage;

/// <summary>A real file, read and written by position.</summary>
internal sealed class FileDevice(SafeFileHandle handle, string path) : IDevice
{
    public long Length => RandomAccess.GetLength(handle);

    public int Read(long offset, Span<byte> buffer)
    {
        int total = 0;
        while (total < buffer.Length && RandomAccess.Read(handle, buffer[total..], offset + total) is > 0 and int read)
        {
            total += read;
        }

        return total;
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes)
    {
        try
        {
            RandomAccess.Write(handle, bytes, offset);
        }
        catch (ArgumentOutOfRangeException error) when (offset >= 0)
        {
            throw TooLarge(error);
        }
    }

    public void SetLength(long length)
    {
        try
        {
            RandomAccess.SetLength(handle, length);
        }
        catch (ArgumentOutOfRangeException error) when (length >= 0)
        {
            throw TooLarge(error);
        }
    }

    public void Sync()
    {
        if (OperatingSystem.IsLinux())
        {
            Posix.SyncData(handle, path);
        }
        else
        {
            RandomAccess.FlushToDisk(handle);
        }
    }

    public void Dispose() => handle.Dispose();

    // .NET reports EFBIG as a bad argument, though to a caller it is a full disk.
    private IOException TooLarge(Exception error) =>
        new($"'{path}' has reached the largest file size that the system allows.", error);
}
