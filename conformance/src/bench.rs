use crate::workspace::Workspace;
pub fn run(_: &Workspace, _: &[String]) -> anyhow::Result<()> {
    Ok(())
}
