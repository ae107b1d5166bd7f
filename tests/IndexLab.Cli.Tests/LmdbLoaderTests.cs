using System.Diagnostics;
using System.Runtime.InteropServices;

namespace IndexLab.Cli.Tests;

/// <summary>A process loads LMDB once, so each way to find it needs a process of its own.</summary>
public sealed class LmdbLoaderTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_bundled_library_runs_with_an_empty_cache_folder_and_again_after_its_copy_is_damaged()
    {
        Assert.Equal(0, Verify("XDG_CACHE_HOME", folder.Path, "opening").ExitCode);
        foreach (string copy in Directory.GetFiles(folder.Path, "*", SearchOption.AllDirectories))
        {
            File.WriteAllText(copy, "Not a library.");
        }

        Assert.Equal(0, Verify("XDG_CACHE_HOME", folder.Path, "opening").ExitCode);
    }

    [Fact]
    public void The_library_of_the_system_can_be_chosen_and_brings_its_own_limits()
    {
        Assert.SkipUnless(NativeLibrary.TryLoad("liblmdb.so.0", out _), "liblmdb0 is not installed.");
        ChildProcess run = Verify("INDEXLAB_LMDB_LIBRARY", "liblmdb.so.0", "opening,limits,large-values,compaction,mixed");
        Assert.True(run.ExitCode == 0, run.Output + run.Error);
    }

    [Fact]
    public void A_chosen_library_that_does_not_load_is_named()
    {
        ChildProcess run = Verify("INDEXLAB_LMDB_LIBRARY", folder.File("missing.so"), "opening");
        Assert.Equal(2, run.ExitCode);
        Assert.Contains("INDEXLAB_LMDB_LIBRARY", run.Error);
    }

    private static ChildProcess Verify(string variable, string value, string checks)
    {
        ProcessStartInfo start = Tool.StartInfo("verify", "--engine", "lmdb", "--iterations", "1", "--check", checks);
        start.Environment[variable] = value;
        return ChildProcess.Run(start);
    }
}
