package dev.platter.crash;

import dev.platter.crash.record.RecordFolder;
import dev.platter.crash.state.CrashRecord;
import dev.platter.crash.state.CrashState;
import dev.platter.crash.state.OpenDrives;
import dev.platter.crash.state.Stage;
import dev.platter.drive.Drive;
import dev.platter.guest.Janitor;
import dev.platter.guest.Programs;
import dev.platter.runtime.Closeables;
import dev.platter.runtime.TemporaryFolder;
import dev.platter.search.Checker;
import dev.platter.search.GuestLoop;
import dev.platter.search.Tail;
import dev.platter.search.Verdict;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Shows states to something on the host, as a plain raw file for each drive. */
final class HostChecker implements Checker<CrashState> {
  /** Judges one state. It may keep files of its own in the folder. */
  interface Judge {
    Verdict judge(List<Path> images, List<String> marks, Path folder) throws IOException;
  }

  private static final Pattern QUOTED = Pattern.compile("'[^']*'|\"[^\"]*\"");
  private static final Pattern ARGUMENT = Pattern.compile("\\$\\{?[1-9@*]");

  private final CrashRecord record;
  private final Judge judge;
  private final Deque<Closeable> parts = new ArrayDeque<>();
  private final List<PlainCopy> copies = new ArrayList<>();
  private @Nullable Stage stage;

  HostChecker(CrashRecord record, Judge judge) {
    this.record = record;
    this.judge = judge;
  }

  /** The paths follow the command's last word, unless it names them as $1 or "$@" itself. */
  static Judge running(String command, CrashJob job) {
    String unquoted =
        QUOTED.matcher(command).replaceAll(part -> part.group().startsWith("'") ? "" : "$0");
    String script =
        ARGUMENT.matcher(unquoted).find()
            ? command
            : command.replaceFirst("[\\s;]+$", "") + " \"$@\"";
    return (images, marks, folder) -> {
      List<String> words = new ArrayList<>(List.of("setsid", "/bin/sh", "-c", script, "sh"));
      images.forEach(image -> words.add(image.toString()));
      ProcessBuilder builder = Programs.tiedToThisThread(words).redirectErrorStream(true);
      builder
          .environment()
          .put("PLATTER_MARKS", Files.write(folder.resolve("marks"), marks).toString());
      return await(builder.start(), job);
    };
  }

  static Judge calling(HostCheck check) {
    return (images, marks, folder) -> {
      try {
        check.check(images, marks);
        return Verdict.PASSED;
      } catch (InterruptedException e) {
        throw new InterruptedIOException("interrupted");
      } catch (Exception | AssertionError e) {
        return new Verdict(
            "the check threw " + e.getClass().getSimpleName(),
            Objects.toString(e.getMessage(), "")
                .lines()
                .filter(line -> !line.isBlank())
                .limit(GuestLoop.OUTPUT_LINES)
                .toList());
      }
    };
  }

  @Override
  public Verdict check(CrashState state) throws IOException {
    List<Stage.Extent> changed = stage == null ? null : stage.show(state);
    if (changed == null) {
      close();
      open().show(state);
      changed = List.of();
    }
    for (int disk = 0; disk < copies.size(); disk++) {
      int number = disk;
      copies.get(disk).follow(changed.stream().filter(extent -> extent.disk() == number).toList());
    }
    List<Path> images = copies.stream().map(PlainCopy::path).toList();
    return judge.judge(
        images,
        record.timeline().marksBefore(state.cut()),
        Objects.requireNonNull(images.get(0).getParent()));
  }

  @Override
  public void close() throws IOException {
    stage = null;
    copies.clear();
    Closeables.closeAll(parts);
  }

  private Stage open() throws IOException {
    TemporaryFolder folder = TemporaryFolder.forImages("platter-state-");
    parts.push(folder::close);
    parts.push(Janitor.of(folder)::close);
    OpenDrives drives = OpenDrives.snapshotsOf(record.images());
    parts.push(drives);
    for (Drive drive : drives.list()) {
      copies.add(new PlainCopy(drive, folder.resolve(RecordFolder.nameOf(copies.size()))));
    }
    stage = new Stage(record, drives.list());
    return stage;
  }

  private static Verdict await(Process process, CrashJob job) throws IOException {
    Tail output = new Tail(GuestLoop.OUTPUT_LINES, line -> false);
    try {
      process.getOutputStream().close();
      CompletableFuture<Void> read =
          Programs.inThread(() -> drain(process.getInputStream(), output));
      CompletableFuture.anyOf(process.onExit(), job.outfit.stop())
          .get(job.checkLimit().toNanos(), TimeUnit.NANOSECONDS);
      if (job.outfit.stop().isDone()) {
        throw new InterruptedIOException("interrupted");
      }
      Programs.endGroupOf(process);
      // Something that has left its group may hold its output open.
      read.completeOnTimeout(null, process.exitValue() == 0 ? 0 : 1, TimeUnit.SECONDS).join();
      return Verdict.ofStatus(process.exitValue(), output.take());
    } catch (TimeoutException e) {
      return Verdict.ofTimeout(job.checkLimit(), output.take());
    } catch (InterruptedException | ExecutionException e) {
      throw new InterruptedIOException("interrupted");
    } finally {
      Programs.endGroupOf(process);
    }
  }

  private static void drain(InputStream in, Tail output) {
    try (in) {
      in.transferTo(output);
    } catch (IOException e) {
      // The program has ended.
    }
  }
}
