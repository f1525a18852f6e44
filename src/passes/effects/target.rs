//! The caller's colour attachment.

use ash::vk;

use crate::gpu::{Attachment, Target};

/// A 2D image of the caller's to draw into, with `COLOR_ATTACHMENT` usage and one sample.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct RenderTarget {
    view: vk::ImageView,
    pub(super) format: vk::Format,
    pub(super) size: [u32; 2],
    layout: vk::ImageLayout,
}

impl RenderTarget {
    /// A view of this format, width and height, in the `COLOR_ATTACHMENT_OPTIMAL` layout.
    pub fn new(view: vk::ImageView, format: vk::Format, size: [u32; 2]) -> Self {
        Self { view, format, size, layout: vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL }
    }

    /// The layout that the image is in before a pass, and is left in.
    pub fn layout(self, layout: vk::ImageLayout) -> Self {
        Self { layout, ..self }
    }

    #[cfg(feature = "engine")]
    pub(crate) fn of(image: crate::gpu::ImageRef) -> Self {
        let [width, height, _] = image.desc.size;
        Self::new(image.view, image.desc.format, [width, height]).layout(vk::ImageLayout::GENERAL)
    }

    pub(super) fn framebuffer(&self, clear: Option<vk::ClearValue>) -> Target {
        let Self { view, format, size, layout } = *self;
        Target::new(size, [Attachment { view, format, layout, clear }])
    }
}
