package dev.platter.simulator;

import dev.platter.drive.DriveException;
import dev.platter.image.HostCalls;
import dev.platter.linux.HostFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The host under a simulated drive. The files are real, and stand for the page cache. These are its
 * faults:
 *
 * <ul>
 *   <li>It kills the daemon before any call, and fails any call once.
 *   <li>It fills up, and then fails each write that needs a new page.
 *   <li>It writes changed pages to its disk at any time and in any order.
 *   <li>It fails to, drops the pages, and tells only the next sync.
 *   <li>It crashes, which keeps any subset of the pages that were not synced. A folder is then as
 *       it was at some moment since its last sync.
 * </ul>
 */
final class SimulatedHost implements HostCalls.Listener, AutoCloseable {
  /** A folder, and the files that it has had at each moment since its last sync. */
  private record Folder(HostFile handle, List<Map<String, UnsyncedFile>> listings) {}

  // By inode, in the order of their first use.
  private final Map<Object, UnsyncedFile> files = new LinkedHashMap<>();
  private final Map<Object, Folder> folders = new LinkedHashMap<>();

  /** The files that the running daemon has written through its mappings. */
  private final Set<UnsyncedFile> mapped = new LinkedHashSet<>();

  private int callsToKill;
  private int callsToFailure;
  private boolean full;
  private boolean faulting;
  private boolean hasKilled;
  private int faults;
  private boolean hasLostPages;

  SimulatedHost() {
    HostCalls.listen(this);
  }

  @Override
  public synchronized void before(HostCalls.Kind kind, Path path, long start, long end)
      throws IOException {
    if (faulting) {
      strike(kind);
    }
    if (kind == HostCalls.Kind.READ) {
      return;
    }
    if (Files.isDirectory(path)) {
      changeFolder(kind, path);
      return;
    }
    UnsyncedFile file = fileAt(path);
    if (path.getParent().endsWith("fd")) {
      mapped.add(file);
    }
    boolean takesSpace = kind == HostCalls.Kind.WRITE || kind == HostCalls.Kind.RESERVE;
    if (faulting && full && takesSpace && end > start && file.hasHoleIn(start, end)) {
      faults++;
      throw new HostFile.NoSpaceException("No space left on device");
    }
    switch (kind) {
      case WRITE -> file.beforeWrite(start, end);
      case PUNCH -> file.beforePunch(start, end);
      case SET_LENGTH -> file.beforePunch(start, Long.MAX_VALUE);
      case SYNC -> sync(file);
      default -> {}
    }
  }

  /** Does something on files that are none of the simulated drive's. */
  void aside(Bench.Action action) throws IOException, DriveException {
    HostCalls.listen(null);
    try {
      action.run();
    } finally {
      HostCalls.listen(this);
    }
  }

  /** Its faults wait while the simulator looks at the drive. */
  synchronized void setFaulting(boolean next) {
    faulting = next;
  }

  /** Counts calls from 1; zero for never. */
  synchronized void killAt(int call) {
    callsToKill = call;
  }

  synchronized void failAt(int call) {
    callsToFailure = call;
  }

  synchronized void setFull(boolean next) {
    full = next;
  }

  /** From then on, the daemon's calls fail without effect. */
  synchronized void kill() {
    hasKilled = true;
  }

  synchronized boolean hasKilled() {
    return hasKilled;
  }

  /** How many calls it has failed, so far. */
  synchronized int faults() {
    return faults;
  }

  synchronized void beginDaemon() {
    hasKilled = false;
    hasLostPages = false;
    mapped.clear();
  }

  /** Since the daemon started. */
  synchronized boolean hasLostPages() {
    return hasLostPages;
  }

  synchronized void writeBack(Random random, double probability) {
    files.values().forEach(file -> file.writeBack(random, probability));
  }

  /** Returns whether that has lost any page. */
  synchronized boolean failWriteBack(Random random, double probability) throws IOException {
    boolean any = false;
    for (UnsyncedFile file : mapped) {
      file.writeBackFailed |= file.lose(random, probability);
      any |= file.writeBackFailed;
    }
    hasLostPages |= any;
    return any;
  }

  /** It loses each page with this probability. With zero, it is a clean reboot. */
  synchronized void crash(Random random, double probability) throws IOException {
    for (UnsyncedFile file : files.values()) {
      file.crash(random, probability);
    }
    for (Folder folder : folders.values()) {
      if (!folder.listings.isEmpty()
          && !folder.handle.isDeleted()
          && random.nextDouble() < probability) {
        Path path = folder.handle.path();
        Map<String, UnsyncedFile> survivors =
            folder.listings.get(random.nextInt(folder.listings.size()));
        for (String name : listingOf(path).keySet()) {
          Files.delete(path.resolve(name));
        }
        for (Map.Entry<String, UnsyncedFile> survivor : survivors.entrySet()) {
          survivor.getValue().copyTo(path.resolve(survivor.getKey()));
        }
      }
    }
    forgetAll();
  }

  @Override
  public synchronized void close() throws IOException {
    HostCalls.listen(null);
    forgetAll();
  }

  private void strike(HostCalls.Kind kind) throws IOException {
    // A kill before a read leaves the same files as one before the next change.
    hasKilled |= kind != HostCalls.Kind.READ && callsToKill > 0 && --callsToKill == 0;
    if (hasKilled || (callsToFailure > 0 && --callsToFailure == 0)) {
      faults++;
      throw new IOException(hasKilled ? "the daemon has been killed" : "Input/output error");
    }
  }

  private void sync(UnsyncedFile file) throws IOException {
    file.sync();
    if (file.writeBackFailed) {
      file.writeBackFailed = false;
      faults++;
      throw new IOException("Input/output error");
    }
  }

  private void changeFolder(HostCalls.Kind kind, Path path) throws IOException {
    Folder folder = folders.get(inodeOf(path));
    if (kind == HostCalls.Kind.NAME) {
      if (folder == null) {
        folder = new Folder(new HostFile(path, false), new ArrayList<>());
        folders.put(inodeOf(path), folder);
      }
      folder.listings.add(listingOf(path));
    } else if (folder != null) {
      folder.listings.clear();
    }
  }

  private Map<String, UnsyncedFile> listingOf(Path folder) throws IOException {
    Map<String, UnsyncedFile> listing = new TreeMap<>();
    try (Stream<Path> paths = Files.list(folder)) {
      for (Path path : paths.sorted().toList()) {
        listing.put(path.getFileName().toString(), fileAt(path));
      }
    }
    return listing;
  }

  private UnsyncedFile fileAt(Path path) throws IOException {
    Object inode = inodeOf(path);
    if (!files.containsKey(inode)) {
      files.put(inode, new UnsyncedFile(path));
    }
    return files.get(inode);
  }

  private void forgetAll() throws IOException {
    for (UnsyncedFile file : files.values()) {
      file.close();
    }
    folders.values().forEach(folder -> folder.handle.close());
    files.clear();
    folders.clear();
    mapped.clear();
  }

  private static Object inodeOf(Path path) throws IOException {
    return Files.readAttributes(path, BasicFileAttributes.class).fileKey();
  }
}
