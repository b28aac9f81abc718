package dev.platter.crash;

import dev.platter.control.ServedDrive;
import dev.platter.crash.state.CrashRecord;
import dev.platter.crash.state.CrashState;
import dev.platter.crash.state.OpenDrives;
import dev.platter.crash.state.Stage;
import dev.platter.daemon.Daemon;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.fault.RuleFile;
import dev.platter.guest.GuestSpec;
import dev.platter.guest.Programs;
import dev.platter.runtime.FairLock;
import dev.platter.search.Checker;
import dev.platter.search.GuestLoop;
import dev.platter.search.Verdict;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Shows states to a command in the test guest, which stays up from one to the next if it can. */
final class GuestChecker implements Checker<CrashState> {
  private static final String MARKS = "/run/platter/marks";

  private final CrashRecord record;
  private final CrashJob job;
  private final String command;
  private @Nullable Session session;

  GuestChecker(CrashRecord record, CrashJob job, String command) {
    this.record = record;
    this.job = job;
    this.command = command;
  }

  @Override
  public Verdict check(CrashState state) throws IOException {
    Session open = session;
    if (open == null || !open.show(state)) {
      close();
      open = new Session(state);
      session = open;
    }
    return open.check(record.timeline().marksBefore(state.cut()));
  }

  @Override
  public void close() throws IOException {
    Session open = session;
    session = null;
    if (open != null) {
      open.loop.close();
    }
  }

  private final class Session {
    private final GuestSpec spec = job.guest.get();
    private final GuestLoop loop = new GuestLoop(spec, job.outfit);
    private final Daemon daemon;
    private final List<Drive> drives;
    private final Stage stage;

    private int marksSent;

    private boolean hadLayout;
    private boolean rescans;

    Session(CrashState first) throws IOException {
      try {
        daemon =
            loop.serve(
                (endpoint, iscsi) ->
                    Daemon.start(
                        record.images(),
                        OpenDrives.SNAPSHOT,
                        RuleFile.EMPTY,
                        endpoint,
                        iscsi,
                        null));
        drives = daemon.disks().stream().map(ServedDrive::drive).toList();
        stage = new Stage(record, drives);
        stage.show(first);
        hadLayout = hasLayout();
        loop.boot(command);
      } catch (IOException | RuntimeException e) {
        try (loop) {
          throw e;
        }
      }
    }

    /** False if it needs a new guest. */
    boolean show(CrashState state) throws IOException {
      if (!loop.isUsable() || !daemon.isUndisturbed(drives.size())) {
        return false;
      }
      List<FairLock> locks =
          daemon.disks().stream().map(disk -> disk.scsi().unit().lock()).toList();
      locks.forEach(FairLock::lock);
      try {
        if (daemon.disks().stream()
            .anyMatch(disk -> disk.scsi().unit().formats().running() != null)) {
          return false;
        }
        boolean isStale = hadLayout || hasLayout() || spec.udev;
        if (stage.show(state) == null) {
          return false;
        }
        hadLayout = hasLayout();
        rescans = isStale || hadLayout;
        return true;
      } finally {
        locks.forEach(FairLock::unlock);
      }
    }

    /** The shell keeps the marks, so that only new ones have to be sent. */
    Verdict check(List<String> marks) throws IOException {
      boolean adds = marksSent <= marks.size();
      String lines =
          marks.subList(adds ? marksSent : 0, marks.size()).stream()
              .map(mark -> mark + "\n")
              .collect(Collectors.joining());
      marksSent = marks.size();
      return loop.check(
          "export PLATTER_MARKS="
              + MARKS
              + "; platter_marks="
              + (adds ? "$platter_marks" : "")
              + Programs.quoted(List.of(lines))
              + "; printf %s \"$platter_marks\" >"
              + MARKS,
          rescans,
          job.checkLimit());
    }

    /**
     * Whether Linux remembers something of a disk that is not open: its partitions, or its zones.
     */
    private boolean hasLayout() throws IOException {
      try {
        for (Drive drive : drives) {
          if (drive.zones() != null
              || drive.editor().read(0, 1).data().bytes().getChar(510) == 0x55AA) {
            return true;
          }
        }
        return false;
      } catch (DriveException e) {
        throw e.asFailureToSave();
      }
    }
  }
}
