//! What IMS can do with an input.

/// What IMS does with an input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// The program gets a segment.
    Deliver,
    /// IMS acts on the key itself.
    Function(Function),
    /// IMS runs a command.
    Command,
    /// The message goes to another terminal.
    Switch,
    /// The input is dropped.
    Discarded,
    /// The input is refused with a message.
    Rejected,
    /// MFS formats the input, and its MID is not known.
    Formatted,
}

impl Action {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Deliver => "deliver",
            Self::Function(_) => "function",
            Self::Command => "command",
            Self::Switch => "switch",
            Self::Discarded => "discarded",
            Self::Rejected => "rejected",
            Self::Formatted => "formatted",
        }
    }
}

/// What IMS itself does for a key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// Leaves the screen unformatted.
    Clear,
    /// Sends the next message.
    NextMessage,
    /// Sends the next message, or protects the screen.
    NextMessageProtect,
    /// Copies the screen to a printer.
    Copy,
    /// Handles a selector-pen attention.
    SelectorPen,
    /// Sends the next page of the message.
    NextPage,
}

impl Function {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clear => "clear",
            Self::NextMessage => "next-message",
            Self::NextMessageProtect => "next-message-protect",
            Self::Copy => "copy",
            Self::SelectorPen => "selector-pen",
            Self::NextPage => "next-page",
        }
    }
}
