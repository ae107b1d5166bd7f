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

    /// <summary>Whether a path leads to an open file that nobody is writing.</summary>
    public static bool HasName(SafeFileHandle file, string path)
    {
        const int CurrentFolder = -100;
        if (InodeOf((int)file.DangerousGetHandle(), "") is ulong inode)
        {
            return InodeOf(CurrentFolder, path) == inode;
        }

        // No other call that gives the inode has one layout everywhere. The length and the time come close.
        return new FileInfo(PhysicalFileSystem.FollowLinks(path)) is { Exists: true } named
            && named.Length == RandomAccess.GetLength(file)
            && named.LastWriteTimeUtc == File.GetLastWriteTimeUtc(file);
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

    private static ulong? InodeOf(int descriptor, string path)
    {
        const int EmptyPath = 0x1000, WantInode = 0x100, InodeIndex = 4;
        Span<ulong> status = stackalloc ulong[32];
        try
        {
            return OperatingSystem.IsLinux() && Status(descriptor, path, EmptyPath, WantInode, status) == 0
                ? status[InodeIndex]
                : null;
        }
        catch (EntryPointNotFoundException)
        {
            return null;
        }
    }

    private static IOException Failure(string path) =>
        new($"Could not sync '{path}': {Marshal.GetLastPInvokeErrorMessage()}.");

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Status(int descriptor, string path, int flags, int mask, Span<ulong> status);

    [LibraryImport("libc", EntryPoint = "fdatasync", SetLastError = true)]
    private static partial int DataSync(SafeFileHandle file);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int FileSync(SafeFileHandle file);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static partial int FileLock(SafeFileHandle file, int operation);
}
