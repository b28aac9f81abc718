package dev.platter.drive.store;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.AnnotatedMember;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import dev.platter.image.Added;
import dev.platter.model.key.HexBytes;

/**
 * Reads and writes the JSON of a state folder. Every field must be there unless it is {@link
 * Added}.
 */
public final class StoredJson {
  private static final int MAX_DEPTH = 8;

  /** Enough for every list at its longest. */
  private static final int MAX_TOKENS = 3_000_000;

  public static final ObjectMapper MAPPER =
      new ObjectMapper(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder()
                          .maxNestingDepth(MAX_DEPTH)
                          .maxTokenCount(MAX_TOKENS)
                          .build())
                  .build())
          .setAnnotationIntrospector(new RequiredFields())
          .addMixIn(HexBytes.class, AsDigits.class)
          .setVisibility(PropertyAccessor.IS_GETTER, JsonAutoDetect.Visibility.NONE)
          .enable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  private StoredJson() {}

  /** Makes a string of it, and not an object. */
  private interface AsDigits {
    @JsonValue
    String digits();
  }

  private static final class RequiredFields extends JacksonAnnotationIntrospector {
    private static final long serialVersionUID = 1;

    @Override
    public Boolean hasRequiredMarker(AnnotatedMember field) {
      return !field.hasAnnotation(Added.class);
    }

    @Override
    public JsonSetter.Value findSetterInfo(Annotated field) {
      Class<?> type = field.getRawType();
      return field.hasAnnotation(Added.class) && !type.isRecord() && !type.isEnum()
          ? JsonSetter.Value.forValueNulls(Nulls.AS_EMPTY)
          : JsonSetter.Value.empty();
    }
  }
}
