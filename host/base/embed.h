/* Embeds a file's text as a string constant, using the assembler. The build makes the object depend on the file.
 * The text has a section of its own, so that a process maps none of it along with the other constants. */
#ifndef CW_BASE_EMBED_H
#define CW_BASE_EMBED_H

#define CW_EMBED(name, file)                                                                                           \
    __asm__(".pushsection .embedded, \"a\"\n" #name ":\n.incbin \"" file "\"\n.byte 0\n.popsection\n");                \
    extern const char name[] __attribute__((visibility("hidden"))) /* NOLINT(bugprone-macro-parentheses) */

#endif
