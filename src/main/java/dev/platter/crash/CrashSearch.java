package dev.platter.crash;

import dev.platter.crash.state.Tear;
import dev.platter.guest.GuestSpec;
import dev.platter.input.Checks;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Describes a search of crash states for your own tests, as platter crash makes one, and runs it.
 */
public final class CrashSearch {
  private final CrashJob job = new CrashJob();
  private boolean hostRoot;
  private @Nullable Path share;
  private Duration timeout = Duration.ZERO;

  private CrashSearch() {
    job.guest =
        () -> {
          GuestSpec spec = new GuestSpec();
          spec.takesInput = false;
          spec.hostRoot = hostRoot;
          spec.share = share;
          spec.timeout = timeout;
          return spec;
        };
  }

  /** On copies of some drives that are not being served. It needs a {@link #workload}. */
  public static CrashSearch on(Path... images) {
    Checks.require(images.length > 0, "name at least one image");
    CrashSearch search = new CrashSearch();
    search.job.drives = folder -> folder.copyIn(List.of(images));
    return search;
  }

  /** Of the record in a folder. */
  public static CrashSearch from(Path record) {
    CrashSearch search = new CrashSearch();
    search.job.from = record;
    return search;
  }

  /** Shell code for a guest of its own, before the record starts. */
  public CrashSearch setup(String command) {
    Checks.require(job.from == null, "a record has had its set-up");
    job.setup = command;
    return this;
  }

  /** Shell code for the guest that is recorded. It has platter mark. */
  public CrashSearch workload(String command) {
    Checks.require(job.from == null, "a record has had its workload");
    job.workload = List.of("/bin/sh", "-c", command);
    return this;
  }

  /** Shell code for the guest, whose exit status judges each state. */
  public CrashSearch check(String command) {
    job.checkInGuest(command);
    return this;
  }

  /** In place of {@link #check}. */
  public CrashSearch checkOnHost(HostCheck check) {
    job.checkOnHost(check);
    return this;
  }

  /** The guests run the host's own programs, in the current folder. */
  public CrashSearch hostRoot() {
    hostRoot = true;
    return this;
  }

  /** The guests have this folder at /share, and start there. */
  public CrashSearch share(Path folder) {
    share = folder.toAbsolutePath();
    return this;
  }

  /** For the set-up, for the workload and for each check in the guest. */
  public CrashSearch timeout(Duration limit) {
    timeout = limit;
    return this;
  }

  /** The most that it checks; 500 unless set. */
  public CrashSearch states(int most) {
    job.states = most;
    return this;
  }

  public CrashSearch seed(long value) {
    job.seed = value;
    return this;
  }

  /** Between physical blocks unless set. */
  public CrashSearch tear(Tear where) {
    job.tear = where;
    return this;
  }

  /** Keeps the record, and each failure as a drive, in a new folder. */
  public CrashSearch save(Path newFolder) {
    job.save = newFolder;
    return this;
  }

  /**
   * A set-up or a workload that fails is an IOException, as is a checker that fails without a cut.
   */
  public CrashReport run() throws IOException {
    return job.run();
  }
}
