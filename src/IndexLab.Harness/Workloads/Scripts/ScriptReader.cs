namespace IndexLab.Harness.Workloads;

/// <summary>Reads what <see cref="ScriptWriter"/> wrote, a chunk at a time, into one buffer.</summary>
internal sealed class ScriptReader(string path, byte[] buffer) : IDisposable
{
    private readonly BinaryReader file = new(File.OpenRead(path));

    public ReadOnlyMemory<byte> Chunk { get; private set; }

    /// <summary>How many operations <see cref="Chunk"/> holds.</summary>
    public int Operations { get; private set; }

    public bool MoveNext()
    {
        if (file.BaseStream.Position == file.BaseStream.Length)
        {
            return false;
        }

        int length = file.ReadInt32();
        Operations = file.ReadInt32();
        file.BaseStream.ReadExactly(buffer, 0, length);
        Chunk = buffer.AsMemory(0, length);
        return true;
    }

    public void Dispose() => file.Dispose();
}
