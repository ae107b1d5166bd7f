using Microsoft.Data.Sqlite;

namespace IndexLab.Cli.Tests;

public sealed class UserFileTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_doubt_about_a_file_reaches_the_user_of_every_command()
    {
        string file = scratch.File("titles.txt");
        File.WriteAllText(file, "page_title\nApple\nPear\n");
        Assert.All(
            [Tool.Run("dataset", "keys", file), Tool.Run("dataset", "describe", file), Load(file), Experiment(file)],
            run =>
            {
                Assert.Equal(0, run.ExitCode);
                Assert.StartsWith("warning: titles.txt: 'page_title'", run.Error);
            });
    }

    [Fact]
    public void A_load_that_fails_still_voices_its_doubts()
    {
        File.WriteAllText(scratch.File("novel"), string.Concat(Enumerable.Repeat("and so on ", 500)));
        ChildProcess run = Load(scratch.File("novel"));
        Assert.Equal(2, run.ExitCode);
        Assert.Matches("(?s)--format text.*over this engine's limit", run.Error);
    }

    [Fact]
    public void Another_programs_cdb_file_gives_what_a_look_up_finds()
    {
        string file = scratch.File("repeats.cdb");
        ChildProcess.Run(new(Outside.Program("cdb"), ["-c", file]), "+1,1:a->1\n+1,1:b->2\n+1,1:a->3\n\n"u8.ToArray());
        Assert.All([Load(file), Experiment(file)], run =>
            Assert.Equal((0, true), (run.ExitCode, run.Error.Contains("a look-up finds another for their key: 1"))));
        Assert.Equal("a\t1\nb\t2\n", Tool.Run("index", "scan", scratch.File("loaded")).Output);
        Assert.Equal("61\n62\n", Tool.Run("dataset", "keys", file, "--hex").Output);
    }

    [Fact]
    public void Another_programs_SQLite_database_is_named_with_a_way_to_read_it()
    {
        using (var database = new SqliteConnection($"Data Source={scratch.File("own.db")};Pooling=False"))
        {
            database.Open();
            using var create = new SqliteCommand("CREATE TABLE t (k, v)", database);
            create.ExecuteNonQuery();
        }

        ChildProcess run = Tool.Run("dataset", "keys", scratch.File("own.db"));
        Assert.Equal(2, run.ExitCode);
        Assert.Matches("'own.db' is another program's SQLite database.*sqlite3 -csv", run.Error);
    }

    private ChildProcess Load(string file) =>
        Tool.Run("index", "load", scratch.File("loaded"), "--engine", "btrie", "--from", file);

    private ChildProcess Experiment(string file)
    {
        File.WriteAllText(scratch.File("tiny.toml"), "question = \"?\"\nengines = [\"btrie\"]\nphases = [\"build\"]\n");
        return Tool.Run(
            "experiment", scratch.File("tiny.toml"), "--dataset", file, "--repeat", "1", "--out", scratch.File("run"));
    }
}
