package dev.platter.drive;

import com.fasterxml.jackson.dataformat.toml.TomlMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;

/** The identity, geometry and limits of a kind of drive, as its TOML file gives them. */
public record Model(
    String name,
    String vendor,
    String product,
    String revision,
    int rpm,
    int heads,
    int trackBytes,
    List<Integer> blockSizes) {

  public Model {
    blockSizes = List.copyOf(blockSizes);
    Checks.require(!name.isEmpty(), "the name is empty");
    Checks.require(
        vendor.matches("[ -~]{1,8}")
            && product.matches("[ -~]{1,16}")
            && revision.matches("[ -~]{1,4}"),
        "vendor, product and revision take 8, 16 and 4 ASCII characters");
    Checks.require(rpm > 1024 && rpm < 65535, "rpm is out of range");
    Checks.require(heads > 0 && heads < 256, "heads is out of range");
    Checks.require(trackBytes >= 1 << 16 && trackBytes <= 1 << 24, "trackBytes is out of range");
    Checks.require(
        blockSizes.stream().allMatch(size -> size >= 256 && size <= 1 << 16),
        "a block size is out of range");
  }

  /** The text of a model that ships with Platter. */
  static byte[] source(String name) {
    try (InputStream in =
        name.matches("[a-z0-9-]+") ? Model.class.getResourceAsStream(name + ".toml") : null) {
      if (in == null) {
        throw new IllegalArgumentException(
            "there is no model named " + name + "; use " + Blueprint.DEFAULT_MODEL);
      }
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Model named(String name) {
    try {
      return parse(source(name));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Model parse(byte[] toml) throws IOException {
    return new TomlMapper().readValue(toml, Model.class);
  }

  /** How long the heads take to pass over this many bytes, at one track a revolution. */
  Duration timeToSweep(long bytes) {
    return Duration.ofMinutes(bytes / trackBytes + 1).dividedBy(rpm);
  }
}
