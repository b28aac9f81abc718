/** How a key of a model is declared, and the types of value that it can take. */
@NullMarked
package dev.platter.model.key;

import org.jspecify.annotations.NullMarked;
