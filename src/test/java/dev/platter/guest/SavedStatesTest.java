package dev.platter.guest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SavedStatesTest {
  private static final int RAM_BYTES = 1 << 20;
  private static final byte[] STREAM = {'Q', 'E', 'V', 'M'};

  @TempDir Path folder;

  @Test
  void aStateComesBackWholeAndTakesOnlyTheMemoryThatWasUsed() throws IOException {
    SavedStates states = new SavedStates(folder);
    Path file = store(states, "one");

    try (GuestRam ram = new GuestRam(RAM_BYTES)) {
      assertThat(states.load(file, ram)).isEqualTo(STREAM);
      byte[] wanted = new byte[RAM_BYTES];
      wanted[0] = 7;
      wanted[RAM_BYTES - 1] = 9;
      assertThat(Files.readAllBytes(ram.path())).isEqualTo(wanted);
    }
    assertThat(Files.size(file)).isLessThan(RAM_BYTES / 4);
    assertThat(Files.getPosixFilePermissions(file))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
  }

  @Test
  void anyChangedOrMissingByteIsNoticed() throws IOException {
    SavedStates states = new SavedStates(folder);
    Path file = store(states, "one");
    byte[] whole = Files.readAllBytes(file);

    for (int distance = 0; distance < 32; distance++) {
      for (int at :
          new int[] {distance, whole.length / 2 - distance, whole.length - 1 - distance}) {
        byte[] changed = whole.clone();
        changed[at] ^= (byte) 0x80;
        for (byte[] damaged : List.of(changed, Arrays.copyOf(whole, at))) {
          Files.write(file, damaged);
          try (GuestRam ram = new GuestRam(RAM_BYTES)) {
            assertThatIOException().isThrownBy(() -> states.load(file, ram));
          }
        }
      }
    }
  }

  @Test
  void theStatesThatWereUsedLastStayWithinTheLimit() throws IOException {
    SavedStates states = new SavedStates(folder, 300_000);
    Path first = store(states, "first");
    Path second = store(states, "second");
    Path abandoned = Files.createFile(folder.resolve("1.partial"));
    for (Path file : List.of(first, second, abandoned)) {
      Files.setLastModifiedTime(file, FileTime.fromMillis(0));
    }
    Path beingWritten = Files.createFile(folder.resolve("2.partial"));
    try (GuestRam ram = new GuestRam(RAM_BYTES)) {
      states.load(first, ram);
    }

    Path third = store(states, "third");

    try (Stream<Path> files = Files.list(folder)) {
      assertThat(files).containsExactlyInAnyOrder(first, third, beingWritten);
    }
  }

  @Test
  void aFolderThatOthersCanReachIsNotUsed() throws IOException {
    Path saved = folder.resolve("saved");
    assertThat(new SavedStates(saved).isUsable(folder)).isTrue();
    assertThat(
            new SavedStates(Files.createSymbolicLink(folder.resolve("link"), saved))
                .isUsable(folder))
        .isFalse();

    Files.setPosixFilePermissions(saved, PosixFilePermissions.fromString("rwxrwx---"));
    assertThat(new SavedStates(saved).isUsable(folder)).isFalse();
  }

  private static Path store(SavedStates states, String shape) throws IOException {
    try (GuestRam ram = new GuestRam(RAM_BYTES);
        RandomAccessFile memory = new RandomAccessFile(ram.path().toFile(), "rw")) {
      memory.write(7);
      memory.seek(RAM_BYTES - 1);
      memory.write(9);
      states.store(states.fileFor(shape), ram, STREAM);
      return states.fileFor(shape);
    }
  }
}
