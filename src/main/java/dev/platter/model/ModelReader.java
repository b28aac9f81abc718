package dev.platter.model;

import static dev.platter.input.TypedToml.mistake;

import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.input.Checks;
import dev.platter.input.Suggestions;
import dev.platter.input.TypedToml;
import dev.platter.model.ModelFile.Setting;
import dev.platter.model.key.HexBytes;
import dev.platter.model.key.Key;
import dev.platter.model.key.KeyType;
import java.lang.reflect.RecordComponent;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns TOML into a {@link Model}, by the {@link Key}s that its records declare. A mistake is an
 * IllegalArgumentException with its line and key.
 */
final class ModelReader {
  record Declaration(Key key, KeyType type) {}

  private static final int FORMAT_WITH_PRESET = 0x38;
  private static final Map<String, Declaration> KEYS = declaredIn(Model.class);

  private ModelReader() {}

  /**
   * Reads a file.
   *
   * @param builtIn null to go by what the file says
   * @param fallback gives the value of a key that the file leaves out
   */
  static Model read(String source, @Nullable Boolean builtIn, Function<String, Object> fallback) {
    JsonNode file = TypedToml.read(source);
    Map<String, Setting> given = settingsIn(file, source);
    Checks.require(given.containsKey("name"), "the key name is missing; add it");
    // Not for a stored model, whose drive relies on the values that it had.
    boolean isTyped = builtIn != null && !builtIn;
    if (isTyped) {
      giveWay(given, fallback);
    }
    Model model =
        build(
            source,
            Objects.requireNonNullElse(builtIn, file.path(ModelFile.BUILT_IN_KEY).booleanValue()),
            key ->
                given.containsKey(key) ? given.get(key) : new Setting(fallback.apply(key), false));
    if (isTyped) {
      // A copy of generic's file has every key, and most of them mean nothing to its author.
      given
          .entrySet()
          .removeIf(entry -> entry.getValue().value().equals(fallback.apply(entry.getKey())));
      refuseIdleKeys(source, given.keySet(), model);
    }
    return model;
  }

  /** The model that results is the user's own, as one from a file is. */
  static Model change(Model base, List<String> words) {
    Map<String, Setting> given = new LinkedHashMap<>();
    StringBuilder source =
        new StringBuilder("The model " + base.name() + ", with these keys changed:\n");
    for (String word : words) {
      String[] parts = word.split("=", 2);
      String key = KeyType.keyNamed(parts[0].strip());
      Checks.require(
          parts.length == 2, "'" + word + "' has no value; write it like optimal-transfer=65535");
      Declaration declared = KEYS.get(key);
      if (declared == null) {
        throw mistake(
            "",
            key,
            "no such key"
                + Suggestions.forWord(key, KEYS.keySet())
                + "; platter models generic shows them all");
      }
      Object value = declared.type().parseLoosely(parts[1].strip());
      if (value == null) {
        throw mistake("", key, "must be " + declared.type().expectation());
      }
      if (given.put(key, new Setting(value, false)) != null) {
        throw mistake("", key, "given twice; keep one");
      }
      source.append(key + " = " + KeyType.spell(value) + "\n");
    }
    giveWay(given, key -> base.file().setting(key).value());
    Function<String, Setting> settingOf = key -> given.getOrDefault(key, base.file().setting(key));
    refuseIdleKeys("", given.keySet(), build("", false, settingOf));
    return build(source.toString(), false, settingOf);
  }

  private static void refuseIdleKeys(String source, Set<String> keys, Model model) {
    for (String key : new TreeSet<>(keys)) {
      String complaint = IdleKeys.complaintAbout(key, model);
      if (complaint != null) {
        throw mistake(source, key, complaint);
      }
    }
  }

  /**
   * Adds values for the keys that a file leaves out, where the inherited ones would contradict it.
   */
  private static void giveWay(Map<String, Setting> given, Function<String, Object> fallback) {
    Setting ata = given.get("ata");
    if (ata != null && ata.value().equals(true)) {
      given.putIfAbsent("block-sizes", new Setting(List.of(512), false));
      given.putIfAbsent("protection-types", new Setting(List.of(), false));
    }
    Setting zoned = given.get("host-managed");
    if (zoned != null && zoned.value().equals(true)) {
      given.putIfAbsent("block-sizes", new Setting(List.of(512, 4096), false));
      given.putIfAbsent("protection-types", new Setting(List.of(), false));
    }
    Setting pages = given.get("vpd-data");
    if (pages != null) {
      Stream<Integer> inherited =
          ((List<?>) fallback.apply("vpd-pages")).stream().map(Integer.class::cast);
      Stream<Integer> added =
          ((List<?>) pages.value())
              .stream()
                  .map(page -> ((HexBytes) page).bytes())
                  .filter(page -> page.length > 1)
                  .map(page -> Byte.toUnsignedInt(page[1]));
      given.putIfAbsent(
          "vpd-pages",
          new Setting(Stream.concat(inherited, added).distinct().sorted().toList(), false));
    }
    Setting sizes = given.get("block-sizes");
    Setting presets = given.get("presets");
    if (sizes != null && presets == null) {
      Stream<?> inherited = ((List<?>) fallback.apply("presets")).stream();
      given.put(
          "presets",
          new Setting(inherited.filter(((List<?>) sizes.value())::contains).toList(), false));
    } else if (sizes == null && presets != null) {
      Stream<?> inherited = ((List<?>) fallback.apply("block-sizes")).stream();
      given.put(
          "block-sizes",
          new Setting(
              Stream.concat(inherited, ((List<?>) presets.value()).stream()).distinct().toList(),
              false));
    }
  }

  /** The value of {@link Key#otherwise}. */
  static Object otherwise(String key) {
    return valueOf(key, declarationOf(key).key().otherwise());
  }

  static Object valueOf(String key, String toml) {
    return Objects.requireNonNull(declarationOf(key).type().parse(toml));
  }

  static Declaration declarationOf(String key) {
    return Objects.requireNonNull(KEYS.get(key), key);
  }

  static Model merge(Model model, Model other, Set<String> keys) {
    return build(
        model.file().source(),
        model.file().isBuiltIn(),
        key ->
            (keys.contains(key) || declarationOf(key).key().fixed() ? other : model)
                .file()
                .setting(key));
  }

  private static Map<String, Setting> settingsIn(JsonNode file, String source) {
    Map<String, Setting> settings = new HashMap<>();
    for (Map.Entry<String, JsonNode> table : file.properties()) {
      if (table.getKey().equals(ModelFile.BUILT_IN_KEY)) {
        continue;
      }
      boolean documented = table.getKey().equalsIgnoreCase("documented");
      if (!table.getValue().isObject()
          || !(documented || table.getKey().equalsIgnoreCase("assumed"))) {
        throw mistake(source, table.getKey(), "every key belongs under [documented] or [assumed]");
      }
      for (Map.Entry<String, JsonNode> entry : table.getValue().properties()) {
        Declaration declared = KEYS.get(KeyType.keyNamed(entry.getKey()));
        if (declared == null) {
          throw mistake(
              source, entry.getKey(), "no such key; platter models generic shows them all");
        }
        Object value = declared.type().reader().read(entry.getValue());
        if (value == null) {
          throw mistake(source, entry.getKey(), "must be " + declared.type().expectation());
        }
        if (settings.put(declared.key().name(), new Setting(value, documented)) != null) {
          throw mistake(source, entry.getKey(), "given twice; keep one");
        }
      }
    }
    return settings;
  }

  private static Model build(String source, boolean builtIn, Function<String, Setting> settingOf) {
    Map<String, Setting> settings = new LinkedHashMap<>();
    KEYS.keySet().forEach(key -> settings.put(key, settingOf.apply(key)));
    Model model = instantiate(Model.class, new ModelFile(source, builtIn, settings));
    List<Integer> blockSizes = model.mechanics().blockSizes();
    if (model.offers(FORMAT_WITH_PRESET) && !blockSizes.containsAll(model.format().presets())) {
      throw mistake(source, "presets", "give only sizes that are among block-sizes");
    }
    requireWholePages(source, "mode-defaults", model.mode().defaults());
    requireWholePages(source, "mode-changeable", model.mode().changeable());
    if (Integer.bitCount(model.mechanics().physicalBlockSize()) > 1) {
      throw mistake(source, "physical-block-size", "must be 0 or a power of two, such as 4096");
    }
    if (model.ata().present()
        && !(blockSizes.size() == 1
            && List.of(512, 4096).containsAll(blockSizes)
            && model.protection().types().isEmpty())) {
      throw mistake(
          source, "ata", "it needs block-sizes = [512] or [4096], and protection-types = []");
    }
    if (model.isHostManaged()
        && (model.ata().present()
            || !List.of(512, 4096).containsAll(blockSizes)
            || !model.protection().types().isEmpty())) {
      throw mistake(
          source,
          "host-managed",
          "it needs block-sizes of 512 or 4096, protection-types = [] and ata = false");
    }
    Mechanics.Timing timing = model.mechanics().timing();
    if (timing.trackSeek() >= timing.averageSeek() || timing.averageSeek() >= timing.fullSeek()) {
      throw mistake(
          source,
          "average-seek-microseconds",
          "must lie between track-seek-microseconds and full-seek-microseconds");
    }
    if (model.mechanics().heads() % timing.actuators() != 0) {
      throw mistake(source, "actuators", "each needs the same number of heads");
    }
    if (model.ata().present() && model.identity().serialNumber().length() > 20) {
      throw mistake(source, "serial-number", "an ATA drive has room for 20 characters");
    }
    if (!List.of(0, 8, model.ata().present() ? 8 : 16)
        .contains(model.identity().worldWideName().bytes().length)) {
      throw mistake(source, "world-wide-name", "give 8 bytes, or 16 for a SCSI drive, or none");
    }
    if (model.mechanics().rpm() > Mechanics.SOLID_STATE && model.mechanics().rpm() <= 1024) {
      throw mistake(
          source, "rpm", "must be over 1024, or 1 for solid state, or 0 for not reported");
    }
    int granularity = Math.max(1, model.limits().atomicGranularity());
    if (IntStream.of(
            model.limits().maxAtomic(),
            model.limits().maxAtomicWithBoundary(),
            model.limits().maxAtomicBoundary())
        .anyMatch(most -> most > 0 && most % granularity != 0)) {
      throw mistake(source, "atomic-granularity", "the atomic limits must be multiples of it");
    }
    for (HexBytes page : model.capabilities().vpdData()) {
      byte[] bytes = page.bytes();
      if (bytes.length < 4
          || bytes[1] == 0
          || ByteBuffer.wrap(bytes).getChar(2) != bytes.length - 4) {
        throw mistake(
            source, "vpd-data", "\"" + page + "\" is no VPD page; its header must give its length");
      }
    }
    return model;
  }

  private static void requireWholePages(String source, String key, List<HexBytes> pages) {
    for (HexBytes page : pages) {
      if (ModeRules.keyOf(page.bytes()) < 0) {
        throw mistake(
            source, key, "\"" + page + "\" is no mode page; its header must give its length");
      }
    }
  }

  /** A component without a key is a record of further keys, or else the file. */
  private static Map<String, Declaration> declaredIn(Class<?> record) {
    Map<String, Declaration> keys = new LinkedHashMap<>();
    for (RecordComponent component : record.getRecordComponents()) {
      Key key = component.getAnnotation(Key.class);
      if (key != null) {
        keys.put(key.name(), new Declaration(key, KeyType.of(component.getGenericType(), key)));
      } else if (component.getType().isRecord()) {
        keys.putAll(declaredIn(component.getType()));
      }
    }
    return keys;
  }

  private static <T> T instantiate(Class<T> record, ModelFile file) {
    return KeyType.instantiate(
        record,
        component -> {
          Key key = component.getAnnotation(Key.class);
          return key != null
              ? file.setting(key.name()).value()
              : component.getType().isRecord() ? instantiate(component.getType(), file) : file;
        });
  }
}
