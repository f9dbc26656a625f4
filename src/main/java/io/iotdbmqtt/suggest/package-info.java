/**
 * Writes a route file for a sample payload, for {@code suggest} and the console. Start at {@code
 * Suggester}. It asks {@code RecipeMatcher} first. If no recipe fits, each class whose name ends in
 * {@code Guess} adds its options, with a comment, to a {@code RouteDraft}.
 */
@NullMarked
package io.iotdbmqtt.suggest;

import org.jspecify.annotations.NullMarked;
