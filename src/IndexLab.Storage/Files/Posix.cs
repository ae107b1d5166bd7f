using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace IndexLab.Storage;

/// <summary>The file calls that .NET does not offer.</summary>
internal static partial class Posix
{
    private const int Interrupted = 4;
    private const int InvalidArgument = 22;

    /// <summary>Syncs a file's data and length, but not its times: the call that SQLite and LMDB make on Linux.</summary>
    public static void SyncData(SafeFileHandle file, string path)
    {
        while (DataSync(file) != 0)
        {
            if (Marshal.GetLastPInvokeError() != Interrupted)
            {
                throw Failure(path);
            }
        }
    }

    public static void SyncFolder(string folder)
    {
        using var handle = new SafeFileHandle(Open(folder, flags: 0), ownsHandle: true);

        // Some network file systems cannot sync a folder, and say so with EINVAL.
        if (handle.IsInvalid || (FileSync(handle) != 0 && Marshal.GetLastPInvokeError() != InvalidArgument))
        {
            throw Failure(folder);
        }
    }

    /// <summary>Takes an advisory lock that lasts until the handle closes.</summary>
    /// <returns>False if another handle holds one. A file system without locks grants every request.</returns>
    public static bool TryLockExclusive(SafeFileHandle file)
    {
        const int Exclusive = 2, NoWait = 4;
        int wouldBlock = OperatingSystem.IsLinux() ? 11 : 35;
        return FileLock(file, Exclusive | NoWait) == 0 || Marshal.GetLastPInvokeError() != wouldBlock;
    }

    /// <summary>Opens a file for reading without the shared lock that .NET would take.</summary>
    public static SafeFileHandle OpenUnlocked(string path)
    {
        int closeOnExec = OperatingSystem.IsLinux() ? 0x80000 : 0x1000000;
        int descriptor = Open(path, closeOnExec);
        return descriptor >= 0
            ? new SafeFileHandle(descriptor, ownsHandle: true)
            : throw new IOException(Marshal.GetLastPInvokeErrorMessage());
    }

    private static IOException Failure(string path) =>
        new($"Could not sync '{path}': {Marshal.GetLastPInvokeErrorMessage()}.");

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fdatasync", SetLastError = true)]
    private static partial int DataSync(SafeFileHandle file);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int FileSync(SafeFileHandle file);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static partial int FileLock(SafeFileHandle file, int operation);
}
