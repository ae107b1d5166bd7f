namespace IndexLab.Tests;

/// <summary>What tests need from outside their own folder. A test is skipped when its need is not met.</summary>
internal static class Outside
{
    public static string RepositoryRoot { get; } = FindRepositoryRoot();

    public static string ReferenceFile(string relativePath)
    {
        string? folder = Environment.GetEnvironmentVariable("INDEXLAB_REFERENCE_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(folder), "INDEXLAB_REFERENCE_DATA is not set.");
        return Path.Combine(folder!, relativePath);
    }

    public static string Program(string name)
    {
        string? found = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(found is null, $"{name} is not installed.");
        return found!;
    }

    private static string FindRepositoryRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "IndexLab.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run inside the repository.");
        }

        return folder.FullName;
    }
}
