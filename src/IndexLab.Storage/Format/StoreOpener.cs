namespace IndexLab.Storage;

/// <summary>Opens a store's main file, or makes one in such a way that a crash leaves a whole file or none.</summary>
internal static class StoreOpener
{
    public static string DraftPath(string path) => path + ".indexlab-draft";

    public static StoreFile Open(string path, OpenMode mode, StoreFormat format, EngineSettings settings)
    {
        IFileSystem files = PhysicalFileSystem.For(settings);
        path = PhysicalFileSystem.FollowLinks(path);
        if (mode == OpenMode.Create && !files.Exists(path) && !Directory.Exists(path))
        {
            IDevice draft = StartDraft(path, format, settings);

            // The draft's lock is held, so no other process can make the file between this test and the rename.
            if (!files.Exists(path))
            {
                return Wrap(Publish(draft, path, files), path, settings, isNew: true);
            }

            Discard(draft, path, files);
        }

        IDevice device = files.Open(path, mode == OpenMode.Read ? OpenMode.Read : OpenMode.Write);
        if (mode != OpenMode.Create || device.Length > 0)
        {
            return Wrap(device, path, settings, isNew: false);
        }

        using (device)
        {
            return Wrap(Publish(StartDraft(path, format, settings), path, files), path, settings, isNew: true);
        }
    }

    public static StoreFile Wrap(IDevice device, string path, EngineSettings settings, bool isNew) =>
        new(device, path, durable: settings.GetText(CommonParameters.Durability) == "sync") { IsNew = isNew };

    /// <summary>Makes an empty store beside <paramref name="path"/>.</summary>
    public static IDevice StartDraft(string path, StoreFormat format, EngineSettings settings)
    {
        byte[] start = new byte[RootRecord.DataOffset];
        FileHeader.Write(start, format, settings);
        RootRecord.Empty.ToBytes().CopyTo(start, RootRecord.OffsetOf(0));
        RootRecord.Empty.ToBytes().CopyTo(start, RootRecord.OffsetOf(1));

        IFileSystem files = PhysicalFileSystem.For(settings);
        IDevice draft = files.Open(DraftPath(path), OpenMode.Create);
        try
        {
            draft.SetLength(0);
            draft.Write(0, start);
            return draft;
        }
        catch
        {
            Discard(draft, path, files);
            throw;
        }
    }

    /// <summary>Puts a draft in the place of <paramref name="path"/>. It syncs even with durability off.</summary>
    public static IDevice Publish(IDevice draft, string path, IFileSystem files)
    {
        try
        {
            draft.Sync();
            files.Rename(DraftPath(path), path);
            files.SyncFolderOf(path);
            return draft;
        }
        catch
        {
            Discard(draft, path, files);
            throw;
        }
    }

    public static void Discard(IDevice draft, string path, IFileSystem files)
    {
        using (draft)
        {
            files.Delete(DraftPath(path));
        }
    }
}
