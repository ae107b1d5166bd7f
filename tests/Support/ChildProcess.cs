using System.Diagnostics;
using System.Text;

namespace IndexLab.Tests;

/// <summary>What a finished program left behind.</summary>
internal sealed record ChildProcess(int ExitCode, byte[] OutputBytes, string Error)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    public string Output => Encoding.UTF8.GetString(OutputBytes);

    public static ChildProcess Run(string program, params IEnumerable<string> arguments) =>
        Run(new ProcessStartInfo(program, arguments));

    public static ChildProcess Run(ProcessStartInfo start, byte[]? input = null)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process process = Process.Start(start)!;
        using var output = new MemoryStream();
        Task copied = process.StandardOutput.BaseStream.CopyToAsync(output);
        Task<string> error = process.StandardError.ReadToEndAsync();
        process.StandardInput.BaseStream.Write(input ?? []);
        process.StandardInput.Close();
        if (!process.WaitForExit(Patience))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{start.FileName} {string.Join(' ', start.ArgumentList)} did not finish.");
        }

        copied.Wait();
        return new ChildProcess(process.ExitCode, output.ToArray(), error.Result);
    }
}
