using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;

namespace IndexLab.Cli.Tests;

public sealed class DatasetCommandTests
{
    [Fact]
    public void Keys_come_from_standard_input_and_go_out_exactly()
    {
        byte[] saved = Encoding.Unicode.GetBytes("\uFEFFid;Word\r\n1;café\r\n2;\e[2J\r\n3;café");
        ChildProcess run = ChildProcess.Run(Tool.StartInfo("dataset", "keys", "-", "--column", "word"), saved);
        Assert.Equal((0, "café\n\e[2J\ncafé\n", ""), (run.ExitCode, run.Output, run.Error));
    }

    [Fact]
    public void A_bad_file_gets_one_message_and_status_2()
    {
        ChildProcess run = ChildProcess.Run(Tool.StartInfo("dataset", "keys", "-"), [0xE9, 10]);
        Assert.Equal(2, run.ExitCode);
        Assert.Matches(@"\Aindexlab: stdin:1: .*--encoding.*\r?\n\z", run.Error);
    }

    [Fact]
    public void Describe_gives_its_figures_as_JSON()
    {
        JsonNode facts =
            JsonNode.Parse(Tool.Run("dataset", "describe", "sequential", "--limit", "100", "--json").Output)!;
        Assert.Equal((100, 1200, true), ((int)facts["keys"]!, (int)facts["key_bytes"]!, (bool)facts["synthetic"]!));
        Assert.Equal(10, (int)facts["shared_prefix"]!["common_to_all"]!);
    }

    [Fact]
    public void A_closed_pipe_ends_endless_output_quietly()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows does not report a closed pipe to the console.");
        ProcessStartInfo start = Tool.StartInfo("dataset", "keys", "sequential", "--limit", "1000000000000");
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process process = Process.Start(start)!;
        Assert.Equal("000000000000", process.StandardOutput.ReadLine());
        process.StandardOutput.Close();
        bool ended = process.WaitForExit(TimeSpan.FromMinutes(1));
        process.Kill();
        Assert.Equal((true, 0, ""), (ended, ended ? process.ExitCode : -1, process.StandardError.ReadToEnd()));
    }

    [Fact]
    public void A_terminal_gets_control_characters_as_text()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "This uses the script command of util-linux.");
        using var scratch = new ScratchFolder();
        File.WriteAllText(scratch.File("keys"), "\e]0;owned\aé\n");
        string[] arguments = ["-qec", "dotnet \"$TOOL\" dataset keys keys", "/dev/null"];
        var start = new ProcessStartInfo(Outside.Program("script"), arguments)
        {
            WorkingDirectory = scratch.Path,
            Environment = { ["TOOL"] = Tool.StartInfo().ArgumentList[0], ["LC_ALL"] = "C.UTF-8", ["SHELL"] = "/bin/sh" },
        };
        Assert.Contains(@"\x1b]0;owned\x07é", ChildProcess.Run(start).Output);
    }
}
