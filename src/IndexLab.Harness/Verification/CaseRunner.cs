using System.Runtime.ExceptionServices;
using static IndexLab.Harness.Verification.ConformanceException;

namespace IndexLab.Harness.Verification;

/// <summary>Does the steps of one case to a new index and to the model, and stops at their first difference.</summary>
internal sealed class CaseRunner : IDisposable
{
    private readonly EngineDescriptor engine;
    private readonly EngineSettings settings;
    private readonly EngineTraits traits;
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("indexlab-verify-");
    private readonly List<SnapshotWatch> snapshots = [];
    private string path;
    private IDiskIndex? index;
    private Model model = Model.Empty, committed = Model.Empty;
    private bool hasCommit;
    private int longestValue;

    private CaseRunner(EngineDescriptor engine, EngineSettings settings)
    {
        (this.engine, this.settings) = (engine, settings);
        traits = engine.GetTraits(settings);
        path = NewPath();
    }

    private IDiskIndex Index => index ??= engine.Open(path, hasCommit ? OpenMode.Write : OpenMode.Create, settings);

    /// <summary>Runs a case, and then audits the index before and after reopening it.</summary>
    /// <returns>Null if the engine did as the model did.</returns>
    public static CaseFailure? Run(
        EngineDescriptor engine, EngineSettings settings, IEnumerable<Step> steps, CancellationToken stop)
    {
        List<Step> done = [];
        try
        {
            using var runner = new CaseRunner(engine, settings);
            StepKind[] ending = [StepKind.Audit, StepKind.CloseSnapshots, StepKind.Reopen, StepKind.Audit];
            foreach (Step step in steps.Concat(ending.Select(kind => new Step(kind))))
            {
                stop.ThrowIfCancellationRequested();
                if (runner.Allows(step.Kind))
                {
                    done.Add(step);
                    runner.Do(step);
                }
            }

            return null;
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            return new CaseFailure(done, error);
        }
    }

    /// <summary>Opens an index to see. One that will not open lacks nothing yet, and fails its check instead.</summary>
    public static bool LacksBulkLoad(EngineDescriptor engine, EngineSettings settings)
    {
        try
        {
            using var runner = new CaseRunner(engine, settings);
            return !runner.Allows(StepKind.BulkLoad);
        }
        catch (Exception)
        {
            return false;
        }
    }

    public void Dispose()
    {
        try
        {
            snapshots.ForEach(snapshot => snapshot.Dispose());
            index?.Dispose();
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Whether the contract lets this engine take the step now.</summary>
    private bool Allows(StepKind kind)
    {
        bool updates = traits.Has(EngineCapabilities.Update), canRead = updates || hasCommit;
        return kind switch
        {
            StepKind.Put => updates || !hasCommit,
            StepKind.Delete => traits.Has(EngineCapabilities.Delete),
            StepKind.Get or StepKind.ReadAll => canRead,
            StepKind.Seek or StepKind.WalkFromFirst or StepKind.WalkFromLast =>
                canRead && traits.Has(EngineCapabilities.Ordered),
            StepKind.Rollback or StepKind.ReopenUncommitted => traits.Has(EngineCapabilities.Rollback),
            StepKind.OpenSnapshot or StepKind.OpenSnapshotOnThread =>
                canRead && snapshots.Count < 4 && traits.Has(EngineCapabilities.Snapshots),
            StepKind.CloseSnapshots => snapshots.Count > 0,
            StepKind.Compact => traits.Has(EngineCapabilities.Compact),
            StepKind.BulkLoad => Index is IBulkLoadable,
            _ => true,
        };
    }

    private void Do(Step step)
    {
        switch (step.Kind)
        {
            case StepKind.Put:
                Put(step.Key, step.Value);
                break;
            case StepKind.Get:
                Compare(Index, model).Get(step.Key);
                break;
            case StepKind.Delete:
                bool present = model.Find(step.Key) is not null;
                Require(
                    Index.Delete(step.Key) == present,
                    $"Delete gave {!present} for a key that was {(present ? "present" : "absent")}.");
                model = model.Without(step.Key);
                break;
            case StepKind.Seek or StepKind.WalkFromFirst or StepKind.WalkFromLast:
                Compare(Index, model).Walk(step);
                break;
            case StepKind.ReadAll:
                Compare(Index, model).ReadAll();
                break;
            case StepKind.Commit:
                Commit();
                break;
            case StepKind.Rollback:
                Index.Rollback();
                model = committed;
                break;
            case StepKind.Compact:
                CloseSnapshots();
                Index.Compact();
                (committed, hasCommit) = (model, true);
                break;
            case StepKind.Audit:
                Commit();
                Audit(Index);
                break;
            case StepKind.Reopen:
                Commit();
                Close();
                break;
            case StepKind.ReopenUncommitted:
                Close();
                model = committed;
                break;
            case StepKind.ReopenToRead:
                ReopenToRead();
                break;
            case StepKind.OpenSnapshot or StepKind.OpenSnapshotOnThread:
                Model version = committed;
                bool onThread = step.Kind == StepKind.OpenSnapshotOnThread;
                snapshots.Add(new SnapshotWatch(Index, reader => Compare(reader, version).ReadAll(), onThread));
                break;
            case StepKind.CloseSnapshots:
                CloseSnapshots();
                break;
            case StepKind.BulkLoad:
                BulkLoad();
                break;
            case StepKind.OpenMissing:
                OpenMissing();
                break;
            default:
                OpenForeign();
                break;
        }
    }

    private ReaderComparison Compare(IIndexReader reader, Model expected) =>
        new(reader, expected, traits.Has(EngineCapabilities.Ordered));

    private void Put(byte[] key, byte[] value)
    {
        IDiskIndex target = Index;
        if (!traits.Fits(key.Length, value.Length))
        {
            RequireRefusal<IndexLimitException>(() => target.Put(key, value), "A pair outside the engine's limits");
            return;
        }

        try
        {
            longestValue = Math.Max(longestValue, value.Length);
            target.Put(key, value);
            model = model.With(key, value);
        }
        catch (IndexLimitException) when (engine is IMayRefusePairs crowded && longestValue > crowded.SafeValueLength)
        {
            // The model stays as it was, and so must the index.
        }
    }

    private void Commit()
    {
        Index.Commit();
        (committed, hasCommit) = (model, true);
    }

    private void Audit(IDiskIndex target)
    {
        target.Check();
        long? keys = target.GetStatistics().Keys;
        Require(keys is null || keys == model.Count, $"GetStatistics counts {keys} keys, not {model.Count}.");
        Compare(target, model).ReadAll();
    }

    private void Close()
    {
        CloseSnapshots();
        IDiskIndex? closing = index;
        index = null;
        closing?.Dispose();
    }

    private void CloseSnapshots()
    {
        snapshots.ForEach(snapshot => snapshot.Dispose());
        Exception? fault = snapshots.Select(snapshot => snapshot.Fault).FirstOrDefault(error => error is not null);
        snapshots.Clear();
        if (fault is not null)
        {
            ExceptionDispatchInfo.Throw(fault);
        }
    }

    private void ReopenToRead()
    {
        Commit();
        Close();
        byte[] before = Contents(path);
        using (IDiskIndex reader = engine.Open(path, OpenMode.Read, settings))
        {
            Audit(reader);
            RequireRefusal<Exception>(
                () =>
                {
                    reader.Put(new byte[Math.Max(1, traits.MinKeyLength)], []);
                    reader.Commit();
                },
                "A put and commit on an index open for reading");
        }

        Require(Contents(path).AsSpan().SequenceEqual(before), "Reading changed the file.");
    }

    private void BulkLoad()
    {
        Close();
        (path, committed, hasCommit) = (NewPath(), Model.Empty, false);
        var loadable = (IBulkLoadable)Index;
        loadable.BulkLoad(model.OpenCursor());
        if (model.Count > 0)
        {
            RequireRefusal<IndexLabException>(
                () => loadable.BulkLoad(model.OpenCursor()), "A bulk load into an index with keys");
        }
    }

    private void OpenMissing()
    {
        string missing = NewPath();
        foreach (OpenMode mode in (OpenMode[])[OpenMode.Read, OpenMode.Write])
        {
            RequireRefusal<IndexLabException>(
                () => engine.Open(missing, mode, settings).Dispose(), $"Opening a missing file with {mode}");
            Require(
                !Directory.EnumerateFileSystemEntries(Path.GetDirectoryName(missing)!).Any(),
                "Opening a missing file left one behind.");
        }
    }

    private void OpenForeign()
    {
        string foreign = NewPath();
        foreach (int length in (int[])[1, 100, 3 << 13])
        {
            byte[] text = [.. Enumerable.Range(0, length).Select(place => "Not an index.\n"u8[place % 14])];
            File.WriteAllBytes(foreign, text);
            foreach (OpenMode mode in Enum.GetValues<OpenMode>())
            {
                string what = $"Opening {length} bytes of text with {mode}";
                RequireRefusal<IndexLabException>(() => engine.Open(foreign, mode, settings).Dispose(), what);
                Require(Contents(foreign).AsSpan().SequenceEqual(text), what + " changed the file.");
            }
        }
    }

    private static byte[] Contents(string file) => File.Exists(file) ? File.ReadAllBytes(file) : [];

    private string NewPath() => Path.Combine(folder.CreateSubdirectory(Path.GetRandomFileName()).FullName, "index");
}
