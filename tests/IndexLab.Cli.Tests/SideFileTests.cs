using System.Diagnostics;

namespace IndexLab.Cli.Tests;

/// <summary>The locks, logs and journals beside an index must never be applied to another version of it.</summary>
public sealed class SideFileTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    private string Index => folder.File("index");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void An_LMDB_file_that_another_program_holds_is_not_compacted()
    {
        File.WriteAllLines(folder.File("keys.txt"), Enumerable.Range(0, 20_000).Select(key => $"key{key:D8}"));
        Done("load", "--engine", "lmdb", "--from", folder.File("keys.txt"));
        Done("put", "key", "value");

        // Without .NET's file locks, a dump takes only LMDB's own. It then waits on a full pipe.
        ProcessStartInfo start = Tool.StartInfo("index", "dump", Index);
        start.Environment["DOTNET_SYSTEM_IO_DISABLEFILELOCKING"] = "1";
        start.RedirectStandardOutput = true;
        using (Process holder = Process.Start(start)!)
        {
            Assert.NotEqual(-1, holder.StandardOutput.Read());
            ChildProcess refused = Tool.Run("index", "compact", Index);
            holder.StandardOutput.ReadToEnd();
            holder.WaitForExit();
            Assert.Equal(2, refused.ExitCode);
            Assert.Contains("in use: another LMDB program", refused.Error);
        }

        Assert.Equal("value", Done("get", "key"));
        Done("compact");
        Assert.Equal("value", Done("get", "key"));
    }

    [Theory]
    [InlineData("sqlite")]
    [InlineData("btrie")]
    public void A_new_index_removes_what_any_engine_left_beside_a_deleted_one(string engine)
    {
        // A transaction that outgrows its cache leaves a live journal, as it would if the process were killed.
        var sqlite = new Baselines.SqliteEngine();
        using (IDiskIndex old = sqlite.Open(
            folder.File("old"), OpenMode.Create, sqlite.Configure("journal=rollback:cache-size=16KiB")))
        {
            for (int key = 0; key < 2000; key++)
            {
                old.Put(BitConverter.GetBytes(key), new byte[100]);
            }

            File.Copy(folder.File("old-journal"), Index + "-journal");
        }

        Array.ForEach(["-wal", "-shm", "-lock", ".txt"], suffix => File.WriteAllText(Index + suffix, "stale\0"));
        Done("put", "--engine", engine, "key", "value");
        Assert.Equal([Index, Index + ".txt"], Directory.GetFiles(folder.Path, "index*").Order());
        Assert.Equal("value", Done("get", "key"));
    }

    private string Done(string command, params string[] arguments)
    {
        ChildProcess run = Tool.Run(["index", command, Index, .. arguments]);
        Assert.True(run.ExitCode == 0, run.Error);
        return run.Output;
    }
}
