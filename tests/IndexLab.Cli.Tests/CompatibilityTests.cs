using System.Reflection;

namespace IndexLab.Cli.Tests;

/// <summary>A program and a plug-in that were compiled against release 0.1.0, on today's libraries.</summary>
public sealed class CompatibilityTests : IDisposable
{
    private static readonly string Fixture =
        Path.Combine(Outside.RepositoryRoot, "tests", "IndexLab.Cli.Tests", "Fixtures", "release-0.1.0");

    private static readonly string Binary = Path.Combine(Fixture, "Released.dll");
    private static readonly string Expected = File.ReadAllText(Path.Combine(Fixture, "output.txt"));

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_released_binary_gives_the_output_that_it_gave_then()
    {
        MethodInfo run = Assembly.LoadFrom(Binary).GetType("Released.ReleasedProgram")!.GetMethod("Run")!;
        Assert.Equal(Expected, run.Invoke(null, [folder.Path]));
    }

    [Fact]
    public void Its_source_still_compiles_and_gives_the_same() =>
        Assert.Equal(Expected, Released.ReleasedProgram.Run(folder.Path));

    [Fact]
    public void The_released_plug_in_passes_the_checks_that_it_passed_then_and_is_spared_the_rest()
    {
        ChildProcess run =
            Tool.Run("verify", "--plugin", Binary, "--engine", "strict:durability=none", "--iterations", "1");
        Assert.True(run.ExitCode == 0, run.Output + run.Error);
        Assert.Contains("18 passed, 0 failed", run.Output);
        Assert.Matches("writes-under-cursors +skipped: the engine keeps contract version 1", run.Output);
    }
}
