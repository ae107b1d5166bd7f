using Microsoft.Win32.SafeHandles;

namespace IndexLab.Storage;

/// <summary>The machine's own file system.</summary>
/// <param name="folder">Where relative paths start, or empty for the working folder of the moment.</param>
internal sealed class PhysicalFileSystem(string folder) : IFileSystem
{
    public static PhysicalFileSystem Instance { get; } = new("");

    /// <summary>The file system that an engine opened with these settings must use.</summary>
    /// <remarks>It keeps the present working folder, so that a later log or draft lies beside the index.</remarks>
    public static IFileSystem For(string path, EngineSettings settings) => settings.FileSystem
        ?? (path.Length == 0 || Path.IsPathRooted(path) ? Instance : new PhysicalFileSystem(Environment.CurrentDirectory));

    /// <summary>The file behind a symbolic link, beside which its log and its drafts belong.</summary>
    public static string FollowLinks(string path) =>
        path.Length > 0 && new FileInfo(path) is { LinkTarget: not null } link
            ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName
            : path;

    public bool Exists(string path) => File.Exists(Locate(path));

    public IDevice Open(string path, OpenMode mode, bool readersBesideWriter = false)
    {
        if (Directory.Exists(Locate(path)))
        {
            throw new IndexLabException($"'{path}' is a folder, not an index file.");
        }

        if (mode != OpenMode.Create && !File.Exists(Locate(path)))
        {
            throw new IndexLabException($"'{path}' does not exist.");
        }

        try
        {
            return new FileDevice(OpenHandle(path, mode, readersBesideWriter), path);
        }
        catch (IOException error) when (IsSharingViolation(error))
        {
            throw InUse(path, error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string purpose = mode == OpenMode.Read ? "reading" : "writing";
            throw new IndexLabException($"Cannot open '{path}' for {purpose}: {error.Message}", error);
        }
    }

    public void Rename(string from, string to)
    {
        (from, to) = (Locate(from), Locate(to));

        // A rewritten index must not become readable by more people than the one it replaces.
        if (!OperatingSystem.IsWindows() && File.Exists(to))
        {
            File.SetUnixFileMode(from, File.GetUnixFileMode(to));
        }

        File.Move(from, to, overwrite: true);
    }

    public void Delete(string path) => File.Delete(Locate(path));

    public void SyncFolderOf(string path)
    {
        // Windows cannot sync a folder; NTFS logs changes of name itself.
        if (!OperatingSystem.IsWindows())
        {
            Posix.SyncFolder(Path.GetDirectoryName(Path.GetFullPath(Locate(path)))!);
        }
    }

    // EWOULDBLOCK on Linux and on macOS, then ERROR_SHARING_VIOLATION.
    private static bool IsSharingViolation(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);

    private static IndexLabException InUse(string path, Exception? cause) =>
        new($"'{path}' is in use: another process or handle has it open. Close that one first.", cause);

    private string Locate(string path) => Path.Combine(folder, path);

    private SafeFileHandle OpenHandle(string path, OpenMode mode, bool readersBesideWriter)
    {
        string located = Locate(path);
        if (mode == OpenMode.Read)
        {
            FileShare others = readersBesideWriter ? FileShare.ReadWrite : FileShare.Read;
            return readersBesideWriter && !OperatingSystem.IsWindows()
                ? Posix.OpenUnlocked(located)
                : File.OpenHandle(located, share: FileShare.Delete | others);
        }

        FileMode fileMode = mode == OpenMode.Create ? FileMode.OpenOrCreate : FileMode.Open;
        FileShare share = FileShare.Delete | (readersBesideWriter ? FileShare.Read : FileShare.None);
        SafeFileHandle handle = File.OpenHandle(located, fileMode, FileAccess.ReadWrite, share);

        // Between the open and the lock, the last holder may have renamed this file, or another over it.
        if (!OperatingSystem.IsWindows() && !(Posix.TryLockExclusive(handle) && Posix.HasName(handle, located)))
        {
            handle.Dispose();
            throw InUse(path, null);
        }

        return handle;
    }
}
