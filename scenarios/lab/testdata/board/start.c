/* Starts a program on QEMU's mps2-an386, which is a Cortex-M4F. */
#include <stdint.h>

extern void _start(void);

static void reset(void)
{
    *(volatile uint32_t *)0xE000ED88u |= 0xFu << 20; /* the FPU */
    __asm__ volatile("dsb\n isb");
    _start();
}

__attribute__((section(".vec"), used)) static const struct {
    uint32_t stack_top;
    void (*reset)(void);
} vectors = {0x20400000u, reset};
