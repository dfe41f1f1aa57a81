"""What satellites and ground stations measure, and their normal equations."""
