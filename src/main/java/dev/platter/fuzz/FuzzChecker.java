package dev.platter.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.control.Json;
import dev.platter.control.ServedDrive;
import dev.platter.fault.FaultInjector;
import dev.platter.guest.GuestSpec;
import dev.platter.guest.Programs;
import dev.platter.search.Checker;
import dev.platter.search.GuestLoop;
import dev.platter.search.Verdict;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs the command with one odd reply after another, in a guest that stays up. After {@link
 * #close}, the next case is there from the boot on, just as under platter run.
 */
final class FuzzChecker implements Checker<Optional<OddReply>> {
  /** More than this are the reads and writes of a load, and tell nothing new. */
  private static final int MAX_HEARD = 20_000;

  private final FuzzJob job;
  private final List<Question.Heard> heard = new ArrayList<>();
  private @Nullable GuestLoop loop;
  private List<ServedDrive> disks = List.of();
  private boolean startsAfresh = true;

  /** The kernel may have wrong ideas of the disks. */
  private boolean needsScan;

  private volatile boolean isBooting;

  FuzzChecker(FuzzJob job) {
    this.job = job;
  }

  /** Those of the check without an odd reply. */
  List<Question> questions() {
    synchronized (heard) {
      return Question.among(heard);
    }
  }

  int disks() {
    return disks.size();
  }

  @Override
  public Verdict check(Optional<OddReply> odd) throws IOException {
    boolean fromBoot = startsAfresh;
    if (loop == null || !loop.isUsable()) {
      close();
      serve();
    }
    startsAfresh = false;
    GuestLoop guest = Objects.requireNonNull(loop);
    boolean ofTheScan = odd.isPresent() && odd.get().question().isOfTheScan();
    boolean scans = !fromBoot && (ofTheScan || needsScan);
    String preparation = ":";
    if (isBooting && !fromBoot) {
      preparation = boot(guest);
    }
    List<Runnable> undoings =
        odd.isPresent()
            ? List.of(install(odd.get(), fromBoot || scans))
            : disks.stream().map(this::listenTo).toList();
    if (isBooting) {
      preparation = boot(guest);
    }
    String targets = disks.stream().map(disk -> " " + disk.target()).collect(Collectors.joining());
    Verdict verdict =
        guest.check(
            preparation + (scans ? "; platter_scan" + targets : ""),
            /* rescans= */ false,
            job.limit());
    undoings.forEach(Runnable::run);
    needsScan = ofTheScan;
    return explain(verdict, odd);
  }

  @Override
  public void close() throws IOException {
    GuestLoop open = loop;
    loop = null;
    startsAfresh = true;
    if (open != null) {
      open.close();
    }
  }

  private void serve() throws IOException {
    GuestSpec spec = job.guest.get();
    // The console must show a warning, which then ends the guest as an oops does.
    spec.kernelOptions =
        Stream.concat(Stream.of("panic_on_warn=1", "loglevel=5"), spec.kernelOptions.stream())
            .toList();
    loop = new GuestLoop(spec, job.outfit);
    disks = loop.serve(job.starter).disks();
    isBooting = true;
    needsScan = false;
  }

  /** Returns the shell code that the first check has to run. */
  private String boot(GuestLoop guest) throws IOException {
    guest.boot("platter_try " + Programs.quoted(job.command));
    isBooting = false;
    try (InputStream script =
        Objects.requireNonNull(FuzzChecker.class.getResourceAsStream("fuzz-guest.sh"))) {
      return new String(script.readAllBytes(), UTF_8) + ":";
    }
  }

  private Runnable install(OddReply odd, boolean seesTheScan) {
    FaultInjector faults = disks.get(odd.question().disk()).faults();
    int rule = faults.add(Json.MAPPER.valueToTree(odd.rule(seesTheScan))).id();
    return () -> faults.clear(id -> id == rule);
  }

  private Runnable listenTo(ServedDrive disk) {
    int rule =
        disk.faults()
            .listen(
                (cdb, room, reply) -> {
                  synchronized (heard) {
                    if (heard.size() < MAX_HEARD) {
                      heard.add(
                          new Question.Heard(
                              disk.target(),
                              disk.scsi().table().find(cdb),
                              cdb,
                              room,
                              reply,
                              isBooting));
                    }
                  }
                });
    return () -> disk.faults().clear(id -> id == rule);
  }

  /** The question is a part of the cause, so that findings on two pages stay apart. */
  private static Verdict explain(Verdict verdict, Optional<OddReply> odd) {
    // A boot gives up on a disk that it cannot find, which is a proper answer too.
    if (!verdict.hasFailed()
        || verdict.output().stream().anyMatch(line -> line.contains("Attempted to kill init"))) {
      return Verdict.PASSED;
    }
    boolean hasCrashed = verdict.cause().contains("exited");
    String cause =
        hasCrashed ? "a program crashed" : verdict.cause().replace("the checker", "the guest");
    return new Verdict(
        cause + odd.map(each -> " on " + each.question().name()).orElse(""), verdict.output());
  }
}
