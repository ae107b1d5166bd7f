namespace IndexLab.Harness;

/// <summary>A new folder for indexes and prepared inputs, removed with all that it holds.</summary>
internal sealed class ScratchSpace : IDisposable
{
    /// <param name="parent">The folder to make it in; null for the system's temporary folder.</param>
    public ScratchSpace(string? parent)
    {
        Folder = parent is null
            ? Directory.CreateTempSubdirectory("indexlab-").FullName
            : Directory.CreateDirectory(Path.Combine(parent, "indexlab-" + Path.GetRandomFileName())).FullName;
    }

    public string Folder { get; }

    /// <returns>Null for a network share, which has no drive to ask.</returns>
    public static long? FreeBytes(string folder) =>
        folder.StartsWith(@"\\", StringComparison.Ordinal) ? null : new DriveInfo(folder).AvailableFreeSpace;

    public void Dispose()
    {
        if (Directory.Exists(Folder))
        {
            Directory.Delete(Folder, recursive: true);
        }
    }
}
