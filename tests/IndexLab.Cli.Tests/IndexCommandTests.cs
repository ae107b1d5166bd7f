using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;

namespace IndexLab.Cli.Tests;

public sealed class IndexCommandTests : IDisposable
{
    private const string Pairs = "+1,1:b->2\n+1,1:a->0\n+2,0:ab->\n+1,1:a->1\n\n";

    private readonly ScratchFolder scratch = new();

    public static TheoryData<string> Engines { get; } =
        new(EngineRegistry.Load([]).All.Where(engine => !engine.GetTraits(engine.Configure()).Discards)
            .Select(engine => engine.Name));

    private string[] Files =>
        [.. Directory.GetFileSystemEntries(scratch.Path).Select(entry => Path.GetFileName(entry)).Order()];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_load_creates_an_index_and_a_second_recognises_it_and_adds(string engine)
    {
        Done($"load x --engine {engine} --from -", Pairs);
        Done("load x --from - --set value=upper", "b\nc\n");
        Assert.Equal(["a=1", "ab=", "b=B", "c=C"], Stored(engine));
        Assert.All(Files, name => Assert.StartsWith("x", name));
    }

    [Theory]
    [InlineData("btrie")]
    [InlineData("btrie:commit=in-place")]
    [InlineData("btrie-classic")]
    [InlineData("cdb")]
    [InlineData("sqlite")]
    public void A_failed_load_leaves_no_new_file_and_an_old_index_as_it_was(string engine)
    {
        string broken = string.Concat(Enumerable.Range(10_000, 5000).Select(key => $"+5,5:{key}->{key}\n")) + "+9,9:cut";
        Assert.Contains("record 5001", Refused($"load x --engine {engine} --from -", broken));
        Assert.Empty(Files);

        Done($"load x --engine {engine} --from -", "+1,1:a->1\n\n");
        Refused($"load x --engine {engine} --from -" + (engine == "cdb" ? "" : " --set cache-size=16KiB"), broken);
        Assert.Equal(["a=1"], Stored(engine));
    }

    [Fact]
    public void Keys_are_put_read_and_deleted_and_an_absent_one_gives_status_1()
    {
        Done("put x --engine btrie -- -é v");
        Assert.Equal("v", Done("get x -- -é"));
        Done("put x --hex 00ff 0a");
        Assert.Equal("0a\n", Done("get x --hex 00FF"));
        Done("delete x -- -é");
        Assert.Equal((1, 1), (Run("get x -- -é").ExitCode, Run("delete x -- -é").ExitCode));
    }

    [Fact]
    public void A_scan_takes_a_prefix_and_a_half_open_range_in_either_direction()
    {
        Done("load x --engine btrie --from -", Pairs);
        Assert.Equal("a\t1\nab\t\n", Done("scan x --prefix a"));
        Assert.Equal("ab\t\n", Done("scan x --from aa --to b"));
        Assert.Equal("ab\n", Done("scan x --prefix a --reverse --keys-only --limit 1"));
        Assert.Equal("a\t1\n", Done("scan x --prefix a --to ab --reverse"));
    }

    [Theory]
    [InlineData("btrie")]
    [InlineData("cdb")]
    public void Counters_go_on_from_one_load_to_the_next(string engine)
    {
        Done($"load x --engine {engine} --from - --format text --set value=count", "to be or not to be");
        Done("load x --from - --format text --set value=count", "Be, be!");
        Assert.Equal("04000000\n", Done("get x --hex 6265"));
    }

    [Fact]
    public void A_bulk_load_needs_ascending_keys_and_keeps_the_last_of_equal_ones()
    {
        Assert.Contains("record 2: 'a' follows 'b'", Refused("load x --engine btrie --from - --sorted", Pairs));
        Done("load x --engine btrie --from - --sorted", "+1,1:a->0\n+1,1:a->1\n+1,1:b->2\n\n");
        Assert.Equal("a\t1\nb\t2\n", Done("scan x"));
        Done("load y --engine btrie --from - --sorted --set order=sorted", Pairs);
        Assert.Equal("a\t1\nab\t\nb\t2\n", Done("scan y"));
    }

    [Fact]
    public void A_pair_outside_the_limits_stops_the_load_or_is_counted()
    {
        string keys = $"a\n{new string('k', 70_000)}\n";
        Assert.Matches("stdin:2: .*70000 bytes.*--skip-unfit", Refused("load x --engine lmdb --from -", keys));
        Assert.Contains("limits: 1.", Run("load x --engine lmdb --from - --skip-unfit", keys).Error);
    }

    [Fact]
    public void Another_engine_s_index_and_other_files_are_named_and_left_alone()
    {
        Done("put x --engine sqlite a 1");
        File.WriteAllText(scratch.File("notes"), new string('n', 5000));
        byte[] before = File.ReadAllBytes(scratch.File("x"));
        Assert.Contains("index of sqlite, not of cdb", Refused("put x --engine cdb b 2"));
        Assert.Contains("not an index", Refused("put notes b 2"));
        Refused("put notes --engine cdb b 2");
        Assert.Contains("does not exist", Refused("delete y --engine btrie a"));
        Assert.Equal(before, File.ReadAllBytes(scratch.File("x")));
        Assert.Equal(new string('n', 5000), File.ReadAllText(scratch.File("notes")));
        Assert.Equal(["notes", "x"], Files);
    }

    [Fact]
    public void Stats_check_and_compact_work_and_damage_gives_status_1()
    {
        Done("load x --engine btrie --from sequential --limit 5000");
        Done("compact x");
        JsonNode stats = JsonNode.Parse(Done("stats x --json"))!;
        byte[] bytes = File.ReadAllBytes(scratch.File("x"));
        Assert.Equal(
            ("btrie", 5000, 100_000), ((string)stats["engine"]!, (int)stats["keys"]!, (int)stats["payload_bytes"]!));
        Assert.Equal(bytes.Length, (int)stats["file_bytes"]!);
        Assert.Equal("ok", Done("check x").Trim());

        bytes.AsSpan(bytes.Length / 2, 600).Fill(0x55);
        File.WriteAllBytes(scratch.File("x"), bytes);
        ChildProcess check = Run("check x");
        Assert.Equal(1, check.ExitCode);
        Assert.Contains("block", check.Error);
    }

    [Fact]
    public void A_killed_load_leaves_no_index_and_the_next_clears_its_draft()
    {
        ProcessStartInfo start = StartInfo("load x --engine btrie --from sequential --limit 1000000000000");
        using (Process load = Process.Start(start)!)
        {
            SpinWait.SpinUntil(() => File.Exists(scratch.File(".x.draft/index/x")), TimeSpan.FromMinutes(1));
            load.Kill();
            load.WaitForExit();
        }

        Assert.Equal([".x.draft"], Files);
        Done("put x --engine btrie a 1");
        Assert.Equal(["x"], Files);
    }

    [Fact]
    public void Dumps_pass_through_tinycdb_and_the_LMDB_tools_and_back()
    {
        (string cdb, string mdbLoad, string mdbDump) =
            (Outside.Program("cdb"), Outside.Program("mdb_load"), Outside.Program("mdb_dump"));
        byte[] everyByte = [.. Enumerable.Range(0, 256).Select(value => (byte)value)];
        byte[] pairs = [.. "+256,256:"u8, .. everyByte, .. "->"u8, .. everyByte, .. "\n+1,0:a->\n\n"u8];
        Assert.Equal(0, ChildProcess.Run(StartInfo("load x --engine btrie --from -"), pairs).ExitCode);

        Pipe(Run("dump x").OutputBytes, cdb, "-c", "real.cdb");
        Assert.Equal(pairs, Pipe([], cdb, "-d", "real.cdb"));
        Assert.Equal(pairs, Run("dump real.cdb").OutputBytes);

        Pipe(Run("dump x --format mdb-dump").OutputBytes, mdbLoad, "-n", "real.mdb");
        Assert.Equal(0, ChildProcess.Run(StartInfo("load y --engine cdb --from -"), Pipe([], mdbDump, "-n", "real.mdb"))
            .ExitCode);
        Assert.Equal(File.ReadAllBytes(scratch.File("real.cdb")), File.ReadAllBytes(scratch.File("y")));
    }

    [Fact]
    public void A_cdb_file_with_several_values_for_a_key_is_not_rewritten()
    {
        Pipe(Encoding.ASCII.GetBytes(Pairs), Outside.Program("cdb"), "-c", "real.cdb");
        Assert.Contains("more than one value for 'a'", Refused("put real.cdb c 3"));
        Assert.Equal(Pairs, Done("dump real.cdb"));
    }

    [Fact]
    public void The_printable_form_of_mdb_dump_loads()
    {
        Pipe("caf\\c3\\a9\n\\00 x\n"u8.ToArray(), Outside.Program("mdb_load"), "-n", "-T", "real.mdb");
        Done("load x --engine btrie --from -", Encoding.ASCII.GetString(
            Pipe([], Outside.Program("mdb_dump"), "-n", "-p", "real.mdb")));
        Assert.Equal("\0 x", Done("get x café"));
    }

    private string[] Stored(string label)
    {
        EngineDescriptor engine = EngineRegistry.Load([]).Find(label.Split(':')[0]);
        using IDiskIndex index = engine.Open(scratch.File("x"), OpenMode.Read, engine.Configure());
        using ICursor cursor = index.OpenCursor();
        List<string> pairs = [];
        for (bool more = cursor.MoveFirst(); more; more = cursor.MoveNext())
        {
            pairs.Add($"{Encoding.UTF8.GetString(cursor.Key)}={Encoding.UTF8.GetString(cursor.Value)}");
        }

        return [.. pairs.Order(StringComparer.Ordinal)];
    }

    private ProcessStartInfo StartInfo(string command)
    {
        ProcessStartInfo start = Tool.StartInfo(command.Split(' ').Prepend("index"));
        start.WorkingDirectory = scratch.Path;
        return start;
    }

    private ChildProcess Run(string command, string input = "") =>
        ChildProcess.Run(StartInfo(command), Encoding.UTF8.GetBytes(input));

    private string Done(string command, string input = "")
    {
        ChildProcess run = Run(command, input);
        Assert.True(run.ExitCode == 0, $"index {command}: {run.Error}");
        return run.Output;
    }

    private string Refused(string command, string input = "")
    {
        ChildProcess run = Run(command, input);
        Assert.True(run.ExitCode == 2, $"index {command} gave status {run.ExitCode}: {run.Error}");
        return Assert.Single(run.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries));
    }

    private byte[] Pipe(byte[] input, string program, params string[] arguments)
    {
        ChildProcess run =
            ChildProcess.Run(new ProcessStartInfo(program, arguments) { WorkingDirectory = scratch.Path }, input);
        Assert.True(run.ExitCode == 0, $"{program}: {run.Error}");
        return run.OutputBytes;
    }
}
