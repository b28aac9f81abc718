package dev.platter.daemon;

import dev.platter.Shell;
import dev.platter.image.StateFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** Rebuilds a drive as a crash of the host could have left it, from what shadow.c has recorded. */
record SyncRecorder(Path folder, Path library, Path image) {
  private static final int PAGE = 4096;

  static Path compile(Path folder) throws IOException, InterruptedException {
    Path library = folder.resolve("shadow.so");
    Shell.run("cc -shared -fPIC -o $1 src/test/resources/dev/platter/daemon/shadow.c", library);
    return library;
  }

  /** Takes the drive as it is now for durable, and returns the environment for its daemon. */
  Map<String, String> begin() throws IOException {
    Files.createDirectory(folder);
    StringBuilder entries = new StringBuilder();
    for (Path file : stateFiles()) {
      entries.append(record(file) + " " + file.getFileName() + "\n");
    }
    record(image);
    Files.writeString(folder.resolve("dir-" + inode(state())), entries);
    return Map.of("LD_PRELOAD", library.toString(), "SHADOW", folder.toString());
  }

  long syncs() throws IOException {
    return Files.size(folder.resolve("syncs"));
  }

  void failSyncs(boolean fail) throws IOException {
    if (fail) {
      Files.createFile(folder.resolve("fail"));
    } else {
      Files.delete(folder.resolve("fail"));
    }
  }

  /**
   * Drops what was not synced, or some of it: each page and the folder may have been written
   * anyway.
   */
  void crash(Random random) throws IOException {
    double written = random.nextInt(3) / 2.0;
    Map<Path, byte[]> survivors =
        new HashMap<>(Map.of(image, contentOf(inode(image), written, random)));
    if (random.nextBoolean()) {
      for (Path file : stateFiles()) {
        survivors.put(file, contentOf(inode(file), written, random));
      }
    } else {
      for (String entry : Files.readAllLines(folder.resolve("dir-" + inode(state())))) {
        String[] parts = entry.split(" ", 2);
        survivors.put(state().resolve(parts[1]), contentOf(parts[0], written, random));
      }
    }

    for (Path file : stateFiles()) {
      Files.delete(file);
    }
    for (Map.Entry<Path, byte[]> survivor : survivors.entrySet()) {
      Files.write(survivor.getKey(), survivor.getValue());
    }
  }

  private byte[] contentOf(String inode, double written, Random random) throws IOException {
    Path synced = folder.resolve("file-" + inode);
    if (!Files.exists(synced)) {
      return new byte[0];
    }
    byte[] content = Files.readAllBytes(synced);
    byte[] latest = Files.readAllBytes(folder.resolve("pin-" + inode));
    // Any part of what was appended may be there, or only room for it.
    if (latest.length > content.length && written > 0) {
      content =
          Arrays.copyOf(
              content, content.length + random.nextInt(latest.length - content.length + 1));
    }
    for (int at = 0; at < content.length && latest.length >= content.length; at += PAGE) {
      if (random.nextDouble() < written) {
        System.arraycopy(latest, at, content, at, Math.min(PAGE, content.length - at));
      }
    }
    return content;
  }

  private String record(Path file) throws IOException {
    Files.copy(file, folder.resolve("file-" + inode(file)));
    Files.createLink(folder.resolve("pin-" + inode(file)), file);
    return inode(file);
  }

  private Path state() {
    return StateFolder.beside(image).path();
  }

  private List<Path> stateFiles() throws IOException {
    try (Stream<Path> files = Files.list(state())) {
      return files.sorted().toList();
    }
  }

  private static String inode(Path file) throws IOException {
    return Files.getAttribute(file, "unix:ino").toString();
  }
}
