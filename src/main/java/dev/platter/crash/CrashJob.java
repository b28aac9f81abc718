package dev.platter.crash;

import dev.platter.crash.record.RecordFolder;
import dev.platter.crash.record.Recorder;
import dev.platter.crash.state.CrashRecord;
import dev.platter.crash.state.CrashState;
import dev.platter.crash.state.OpenDrives;
import dev.platter.crash.state.Tear;
import dev.platter.daemon.Daemon;
import dev.platter.daemon.Rig;
import dev.platter.drive.DriveOptions;
import dev.platter.fault.RuleFile;
import dev.platter.guest.GuestSpec;
import dev.platter.guest.Janitor;
import dev.platter.input.Checks;
import dev.platter.runtime.TemporaryFolder;
import dev.platter.search.Checker;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One search from start to end: the set-up, the record of the workload, and the checks. */
public final class CrashJob {
  public static final int USUAL_STATES = 500;

  private static final int MAX_STATES = 1_000_000;
  private static final Duration USUAL_CHECK_LIMIT = Duration.ofMinutes(1);

  /** Puts the drives into a new record's folder, and returns their images. */
  public interface Drives {
    List<Path> makeIn(RecordFolder folder) throws IOException;
  }

  /** Runs a guest on snapshots of the images, in a daemon that takes over the recorder. */
  public interface Workbench {
    int run(GuestSpec guest, List<Path> images, Recorder recorder) throws IOException;
  }

  /** A record to search; else it records the workload. */
  public @Nullable Path from;

  public Drives drives = folder -> List.of();
  public @Nullable String setup;
  public List<String> workload = List.of();
  public long maxRecordBytes = Recorder.USUAL_MAX_BYTES;
  public Workbench workbench =
      (spec, images, recorder) -> boot(spec, images, OpenDrives.SNAPSHOT, recorder);

  /** Makes the description of each guest, without its command. */
  public Supplier<GuestSpec> guest = GuestSpec::new;

  public Rig.Outfit outfit = Rig.Outfit.plain();

  public int states = USUAL_STATES;
  public long seed;
  public Tear tear = Tear.PHYSICAL;
  public @Nullable Path save;

  /** Hears how many states have been checked, and of how many. */
  public BiConsumer<Integer, Integer> progress = (done, all) -> {};

  private @Nullable Function<CrashRecord, Checker<CrashState>> checker;

  public void checkInGuest(String command) {
    checker = record -> new GuestChecker(record, this, command);
  }

  public void checkOnHost(String command) {
    checker = record -> new HostChecker(record, HostChecker.running(command, this));
  }

  void checkOnHost(HostCheck check) {
    checker = record -> new HostChecker(record, HostChecker.calling(check));
  }

  /** If it is stopped during the checks, the report has what it has found so far. */
  @SuppressWarnings("try") // The janitor works when it is closed.
  public CrashReport run() throws IOException {
    Checks.require(checker != null, "a search needs a checker");
    Checks.require(
        from != null || !workload.isEmpty(), "a search needs a workload, or a record of one");
    Checks.require(
        states >= 2 && states <= MAX_STATES,
        "the number of states must be from 2 to " + MAX_STATES);
    try (TemporaryFolder scratch = TemporaryFolder.forImages("platter-crash-");
        Janitor janitor = Janitor.of(scratch);
        CrashRecord record =
            CrashRecord.open(
                from != null ? take(from) : record(save != null ? save : scratch.resolve("record")),
                tear);
        Checker<CrashState> open = Objects.requireNonNull(checker).apply(record)) {
      return new Examination(record, open, this).run();
    }
  }

  /** For the guest's {@code --timeout} too, if it has one. */
  Duration checkLimit() {
    Duration limit = guest.get().timeout;
    return limit.isZero() ? USUAL_CHECK_LIMIT : limit;
  }

  private RecordFolder take(Path path) throws IOException {
    RecordFolder folder = RecordFolder.existing(path);
    if (save == null) {
      return folder;
    }
    if (Files.exists(save) && Files.isSameFile(save, path)) {
      if (Files.exists(Examination.placeOf(save, 1))) {
        throw new IOException(
            save + " has failures already; remove them, or save in another folder");
      }
      return folder;
    }
    List<Path> images = folder.images();
    return RecordFolder.create(
        save,
        copy -> {
          copy.copyIn(images);
          Files.copy(folder.events(), copy.events());
          return copy;
        });
  }

  private RecordFolder record(Path path) throws IOException {
    return RecordFolder.create(
        path,
        folder -> {
          List<Path> images = drives.makeIn(folder);
          if (setup != null) {
            GuestSpec spec = guestFor(List.of("/bin/sh", "-c", setup));
            spec.takesInput = false;
            require(
                "the set-up", boot(spec, images, DriveOptions.atRest(/* readOnly= */ false), null));
          }
          try (Recorder recorder = folder.begin(images.size(), maxRecordBytes)) {
            require("the workload", workbench.run(guestFor(workload), images, recorder));
          }
          return folder;
        });
  }

  private GuestSpec guestFor(List<String> command) {
    GuestSpec spec = guest.get();
    spec.command = command;
    return spec;
  }

  private int boot(
      GuestSpec spec, List<Path> images, DriveOptions options, @Nullable Recorder recorder)
      throws IOException {
    try (Rig rig = new Rig(spec, outfit)) {
      rig.serve(
          (endpoint, iscsi) ->
              Daemon.start(images, options, RuleFile.EMPTY, endpoint, iscsi, null, recorder));
      return rig.run(1, line -> {});
    }
  }

  private void require(String what, int status) throws IOException {
    if (outfit.stop().isDone()) {
      throw new InterruptedIOException("interrupted");
    }
    if (status != 0) {
      throw new IOException(
          what + " has exited with " + status + ", so nothing was checked; make it succeed first");
    }
  }
}
